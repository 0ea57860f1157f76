"""Text files as people save them: any common encoding and line end, gzipped or not."""

import codecs
import gzip
import zlib
from pathlib import Path

from hurricane_tpt.errors import InputError, TooLargeError, warn
from hurricane_tpt.files import StrPath

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_HIGHEST_RATIO = 1032  # by which gzip can shrink anything
_SAVE = "save the table as CSV"
_OTHER_FORMATS = {
    (
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
    ): "a zip archive or a workbook; unpack it, or save it as CSV",
    (b"PAR1\x15",): f"a Parquet file; {_SAVE}, as with pandas.read_parquet(...).to_csv(...)",
    (b"ARROW1\0", b"FEA1\0"): f"an Arrow or Feather file; {_SAVE}",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"): f"an R data file; {_SAVE}, with write.csv",
    (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"): f"a MATLAB file; {_SAVE}, with writetable",
    (b"\x93NUMPY", b"\x80\x04\x95", b"\x80\x05\x95"): f"a NumPy or pickle file; {_SAVE}",
    (b"SQLite format 3\0",): f"an SQLite database or a GeoPackage; {_SAVE}",
    (b"\0\0\x27\x0a\0\0",): "a shapefile; save its attribute table as CSV",
    (b"%PDF-",): "a PDF document; give the data as CSV",
    (b"BZh91AY", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): (
        "packed with bzip2, xz, zstd or 7-Zip; unpack it (only gzip is read as it is)"
    ),
}


def read_bytes(path: StrPath, limit_mb: int) -> bytes:
    """Return a file's content, unpacked if it is gzipped, refusing more than `limit_mb` MB."""
    limit = limit_mb * 1_000_000
    try:
        with Path(path).open("rb") as file:
            is_packed = file.read(2) == b"\x1f\x8b"
        if (_unpacked_size(path, limit) if is_packed else Path(path).stat().st_size) > limit:
            raise TooLargeError(
                f"{path} holds more than the limit of {limit_mb:,} MB; check that it is the right "
                "file, or keep only the part that you need"
            )
        content = Path(path).read_bytes()
        return gzip.decompress(content) if is_packed else content
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path} is a damaged gzip file ({error}); get it again") from error
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error


def _unpacked_size(path: StrPath, limit: int) -> int:
    """Measure a gzip file's content, as far as a limit, without keeping it."""
    size = Path(path).stat().st_size
    if size > limit or size * _HIGHEST_RATIO <= limit:
        return size
    with gzip.open(path) as file:
        size = 0
        while size <= limit and (block := file.read(1 << 20)):
            size += len(block)
    return size


def decode(content: bytes, path: StrPath) -> str:
    """Return the text with Unix line ends and no byte-order marks."""
    for signatures, what in _OTHER_FORMATS.items():
        if content.startswith(signatures):
            raise InputError(f"{path} is {what}")
    if content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:100]:
        raise InputError(f"{path} is a tar archive; unpack it, and give the folder")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:200]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is not whole {encoding} text; save it as UTF-8") from error
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            line = content.count(b"\n", 0, error.start) + 1
            warn(
                f"{path} line {line} is not UTF-8, so the file was read as Windows-1252; if names "
                "look wrong, save it as UTF-8"
            )
    if "\0" in text:
        raise InputError(f"{path} holds binary data, not text; check that it is the right file")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
