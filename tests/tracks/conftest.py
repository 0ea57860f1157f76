import pytest

from hurricane_tpt import read_tracks


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a track file, or a mapping of names to them as a folder."""

    def load(content, **options):
        files = content if isinstance(content, dict) else {"tracks.dat": content}
        folder = tmp_path / f"folder{len(list(tmp_path.iterdir()))}"
        folder.mkdir()
        for name, data in files.items():
            (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_tracks(folder, **options)

    return load
