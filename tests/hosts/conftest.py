import pytest
from network import Host


@pytest.fixture
def new_host(work_in_a_scratch_folder):
    hosts = {}

    def make(number):
        hosts[number] = Host(number)
        return hosts[number]

    yield make
    for host in hosts.values():
        host.end()
