"""The embedded Ray under strace, on a host that has an address of its own and no route out."""

import os
import re
import sys
from pathlib import Path

SWEEP_AND_INTRUDER = """
import flowshop
from flowshop.runner.cluster.connection import head_address
from flowshop.runner.cluster.join_check import AUTH_OFF, _complaint

with flowshop.start_ray():
    print(len(flowshop.run(instances="ta001", s=1, starts=4, output="out")), "runs")
    print("with the token:", _complaint(head_address(), {}))
    print("without a token:", _complaint(head_address(), AUTH_OFF))
"""


def test_the_embedded_ray_stays_on_loopback_and_wants_a_token(new_host):
    host = new_host(1)
    # Only flowshop's own precautions, as a user has them.
    host.environment = {k: v for k, v in host.environment.items() if not k.startswith("RAY_")}
    host.environment["PYTHONPATH"] = os.environ.get("PYTHONPATH", "")
    calls = "trace=bind,connect,sendto,sendmsg,sendmmsg"
    strace = "strace", "--seccomp-bpf", "-f", "-s0", "-e", calls, "-o", "trace"
    said = host.run(*strace, sys.executable, "-c", SWEEP_AND_INTRUDER)
    assert "4 runs\nwith the token: None\n" in said and re.search("without a token: .*token", said)
    named = re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]*)"', Path("trace").read_text())
    assert named and set(named) <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
