import ast
from pathlib import Path

from hurricane_tpt.workflow import fingerprint

HOME = Path(__file__).parents[1]
NETWORK = {"requests", "ecmwf", "copernicusmarine", "urllib", "socket"}
FORBIDDEN = {
    "markov": {"stats", "tracks", "ocean", "analysis", "plots", "sources", "pandas"},
    "stats": {"markov", "tracks", "ocean", "analysis", "plots", "sources", "settings", "variables"},
    "tracks": {"stats", "markov", "ocean", "analysis", "plots", "sources"},
    "ocean": {"stats", "markov", "tracks", "analysis", "plots", "sources"},
    "analysis": {"plots", "sources"},
    "plots": {"markov", "ocean", "analysis", "sources"},
}


def test_data_flows_one_way_and_only_sources_use_the_network():
    package = HOME / "src/hurricane_tpt"
    for path in package.rglob("*.py"):
        part, imported = path.relative_to(package).parts[0], set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names]
                imported |= {
                    name.lstrip(".").removeprefix("hurricane_tpt.").split(".")[0] for name in names
                }
        forbidden = (
            FORBIDDEN.get(part, set()) | {"snakemake"} | (set() if part == "sources" else NETWORK)
        )
        assert not imported & forbidden, path


def test_the_fingerprint_follows_every_import_that_the_parser_finds():
    package = Path(fingerprint.__file__).parents[1]
    for path in [*package.rglob("*.py"), *HOME.glob("scripts/*.py")]:
        names = []
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, path
                names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        parsed = {file for name in names for file in fingerprint._files(name)}
        assert parsed == set(fingerprint._imported(path)), path
