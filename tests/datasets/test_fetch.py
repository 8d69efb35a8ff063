"""Fetching from a mirror. test_download.py has the network."""

import tarfile

import pytest
from publishing import FILES, held, lay, many, packed

from myobench.datasets.fetch import cache_folder, fetch, obstacle
from myobench.errors import MyobenchError

pytestmark = pytest.mark.usefixtures("empty_cache")


@pytest.mark.parametrize(
    "mirrored",
    [
        {f"many/{name}": content for name, content in FILES.items()},
        {"many.tar.xz": packed(FILES, "the set/", "xz")},
        {"many.tar.gz": packed(FILES, "repo-commit/the set/")},
        {"many.tar.gz": packed(FILES, "./many/")},
    ],
    ids=["folder", "paths of the repository", "as GitHub packs it", "a packed folder"],
)
def test_a_mirror_holds_a_folder_or_an_archive(tmp_path, mirrored):
    lay(tmp_path / "mirror", mirrored)
    assert obstacle(many(), tmp_path / "raw", tmp_path / "mirror") is None
    fetch(many(), tmp_path / "raw", tmp_path / "mirror", share=True)
    assert (held(tmp_path / "raw"), held(tmp_path / "mirror")) == (FILES, mirrored)
    assert not cache_folder().exists()


def test_unpacking_writes_only_the_sets_own_files(tmp_path):
    strays = {"../stray": b"x", "../../stray": b"x", str(tmp_path / "stray"): b"x", "s1/more": b"x"}
    archive = tmp_path / "mirror/many.tar.gz"
    lay(archive.parent, {"plain.tar": packed(strays | FILES, compression="")})
    with tarfile.open(archive, "w:gz") as linked, tarfile.open(archive.parent / "plain.tar") as tar:
        for name in ("s1", "s2/0.csv"):
            link = tarfile.TarInfo(name)
            link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
            linked.addfile(link)
        for member in tar:
            linked.addfile(member, tar.extractfile(member))
    before = held(tmp_path)
    fetch(many(), tmp_path / "data/raw", archive.parent)
    assert held(tmp_path) == before | {f"data/raw/{name}": data for name, data in FILES.items()}
    assert not any(path.is_symlink() for path in tmp_path.rglob("*"))


@pytest.mark.parametrize(
    ("archive", "said", "kept"),
    [
        (packed(FILES)[:500_000], "cut short", ["s1"]),
        (packed(FILES | {"s2/5.csv": b"edited"}), "s2 has a wrong checksum", ["s1", "s3"]),
        (
            packed({f: FILES[f] for f in FILES if f != "s1/0.csv"}),
            "files are missing",
            ["s2", "s3"],
        ),
        (b"version https://git-lfs.github.com/spec/v1\n", "no tar archive", []),
    ],
    ids=["cut", "edited", "incomplete", "no archive"],
)
def test_a_faulty_archive_is_named_and_its_sound_parts_are_kept(tmp_path, archive, said, kept):
    lay(tmp_path / "mirror", {"many.tar.gz": archive})
    with pytest.raises(MyobenchError, match=rf"many\.tar\.gz: .*{said}.*MYOBENCH_OFFLINE forbids"):
        fetch(many(), tmp_path / "raw", tmp_path / "mirror")
    assert held(tmp_path / "raw") == {f: content for f, content in FILES.items() if f[:2] in kept}


def test_an_incomplete_mirror_is_an_obstacle(tmp_path):
    lay(tmp_path / "mirror/many", {"s1/0.csv": FILES["s1/0.csv"]})
    said = obstacle(many(), tmp_path / "raw", tmp_path / "mirror")
    assert "no whole copy and MYOBENCH_OFFLINE forbids" in said
    assert "many/ or many.tar.xz" in said


def test_an_interrupted_unpacking_is_completed(tmp_path):
    lay(tmp_path / "mirror/many", FILES)
    lay(tmp_path / "raw", {"s1/0.csv": FILES["s1/0.csv"]})
    fetch(many(), tmp_path / "raw", tmp_path / "mirror")
    assert held(tmp_path / "raw") == FILES


@pytest.mark.parametrize("others", [{}, FILES], ids=["alone", "among the others"])
def test_an_edited_capture_is_reported_and_kept(tmp_path, others):
    lay(tmp_path / "mirror/many", FILES)
    lay(tmp_path / "raw", others | {"s2/1.csv": b"mine"})
    with pytest.raises(MyobenchError, match="s2 differs from the published"):
        fetch(many(), tmp_path / "raw", tmp_path / "mirror")
    assert (tmp_path / "raw/s2/1.csv").read_bytes() == b"mine"


def test_the_cache_is_the_users_own_by_default(monkeypatch, tmp_path):
    monkeypatch.delenv("MYOBENCH_CACHE")
    assert "myobench" in cache_folder().parts and cache_folder().is_absolute()
    monkeypatch.setenv("MYOBENCH_CACHE", str(tmp_path))
    assert cache_folder() == tmp_path
