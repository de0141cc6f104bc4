"""One writer for a folder, whether the nodes share their locks, have their own or have none."""

import fcntl
import threading

import pytest

from flowshop import InputError, SweepError
from flowshop.store import lease
from flowshop.store.files import write_bytes


@pytest.fixture(autouse=True, params=["local", "missing", "shared"])
def another_node(request, monkeypatch):
    def flock(*_):
        if request.param == "missing":
            raise OSError(38, "Function not implemented")

    if request.param != "shared":
        monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(lease.Owner, "is_alive", None)
    monkeypatch.setattr(lease, "BEAT_SECONDS", 0.02)


def test_a_live_writer_keeps_others_out_and_leaves_nothing(tmp_path):
    with lease.locked(tmp_path) as own:
        with pytest.raises(InputError, match=r"another sweep \(process"), lease.locked(tmp_path):
            pass
        write_bytes(tmp_path / "file", b"kept", own)
    assert sorted(path.name for path in tmp_path.iterdir()) == [".lock", "file"]


def test_a_writer_that_wakes_after_losing_its_lease_stores_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "BEAT_SECONDS", 1)
    monkeypatch.setattr(lease, "STALE_SECONDS", 0.01)
    monkeypatch.setattr(lease, "_read_card", lambda _: lease.Owner())
    with lease.locked(tmp_path) as sleeper, lease.locked(tmp_path) as successor:
        write_bytes(tmp_path / "file", b"new", successor)
        with pytest.raises(SweepError, match="another sweep has taken the folder over"):
            write_bytes(tmp_path / "file", b"old", sleeper)
    assert (tmp_path / "file").read_bytes() == b"new"


def test_one_of_many_that_start_together_wins(tmp_path):
    winners, together = [], threading.Barrier(6)

    def compete():
        together.wait()
        try:
            with lease.locked(tmp_path) as own:
                winners.append(own)
                together.wait()
        except InputError:
            together.wait()

    threads = [threading.Thread(target=compete) for _ in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(winners) == 1
