"""The remembered checksums are Snakemake's own."""

import asyncio
import hashlib
from unittest.mock import Mock

import pytest
from snakemake.io import IOFile, _IOFile

from myobench.workflow import checksums

LIMIT = 10**9


@pytest.fixture
def large(tmp_path):
    path = tmp_path / "large"
    path.write_bytes(bytes(checksums.LARGE + 1))
    return path


def test_snakemake_reads_one_file_and_a_change_is_seen(large):
    calls = []

    async def counted(file, limit):
        calls.append(limit)
        return await _IOFile.checksum(file, limit)

    rule = Mock(**{"workflow.iocache.active": False, "pathvars.apply": str})
    file = IOFile(str(large), rule)
    checksum = checksums.remembering(counted)
    for content in (large.read_bytes(), b"x" * 2 * checksums.LARGE):
        large.write_bytes(content)
        sums = {asyncio.run(checksum(file, LIMIT)) for _ in range(3)}
        assert sums == {hashlib.sha256(content).hexdigest()}
    assert calls == [LIMIT]
    assert asyncio.run(checksum(file, 100)) is None


def test_a_method_that_has_changed_keeps_its_answers(large):
    async def changed(file, limit):
        return "another kind of sum"

    checksum = checksums.remembering(changed)
    assert {asyncio.run(checksum(large, LIMIT)) for _ in range(3)} == {"another kind of sum"}
