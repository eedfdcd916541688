"""The licence of everything that the downloads bundle."""

import pathlib
import re
import tarfile
import zipfile

import pytest

from conftest import ARCHIVES, ROOT, WHEELS

OWN = {"ssao-render", "libssao.so", "ssao-read-assimp", "ssao-read-step"}


def allows_use_without_the_gpl(expression):
    """Takes an SPDX expression. GCC's runtime exception lifts the GPL from the programs that use that runtime."""
    terms = expression.replace("GPL-3.0-only WITH GCC-exception-3.1", "GCC-runtime")
    words = {"AND": "and", "OR": "or", "WITH": "and"}
    return eval(re.sub(r"[\w.+-]+", lambda term: words.get(term[0], str(not re.match("A?GPL", term[0]))), terms))


def contents(download):
    if download.suffix == ".whl":
        with zipfile.ZipFile(download) as packed:
            return {name: packed.read(name) for name in packed.namelist()}
    with tarfile.open(download) as packed:
        return {entry.name: packed.extractfile(entry).read() for entry in packed if entry.isfile()}


def test_the_rule_itself():
    for expression in ("MIT", "LGPL-2.1-only", "GPL-2.0-only OR FTL", "GPL-3.0-only WITH GCC-exception-3.1"):
        assert allows_use_without_the_gpl(expression)
    for expression in ("GPL-2.0-or-later", "MIT AND GPL-2.0-only", "AGPL-3.0-only", "(MIT OR Zlib) AND GPL-3.0-only"):
        assert not allows_use_without_the_gpl(expression)


@pytest.mark.parametrize("download", WHEELS + ARCHIVES, ids=lambda download: download.name)
def test_every_bundled_file_has_a_documented_licence_that_is_not_the_gpl(download):
    files = contents(download)
    [index] = [name for name in files if re.search(r"licenses/(\w+/)?README.txt$", name)]
    rows = [line.split(" | ") for line in files[index].decode().splitlines() if " | " in line]
    listed = {re.sub(r"^ld-.*", "ld", name.partition(".so")[0]) for row in rows for name in row[3].split()}
    binaries = {pathlib.Path(name).name for name, data in files.items() if data.startswith(b"\x7fELF")} - OWN
    assert {name.partition(".so")[0].removesuffix("-ssao") for name in binaries} <= listed

    manual = (ROOT / "docs/reference/licences.md").read_text()
    table = {(name.strip(), licence) for licence, names in re.findall(r"^\| `(.*?)` \| (.*?) \|$", manual, re.M)
             for name in names.split(",")}
    assert [(name, licence) for name, _, licence, _ in rows if (name, licence) not in table] == []
    for name, _, licence, _ in rows:
        assert allows_use_without_the_gpl(licence), name
        assert any(file.startswith(index.replace("README.txt", name + "/")) for file in files), name
