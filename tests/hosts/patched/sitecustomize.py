"""Keeps Ray from contacting anything, in every Python process of a test host.

Unpatched, it queries the cloud metadata addresses, and learns its address from a public server.
"""

import importlib.machinery
import socket
import sys


def no_api_server(*_, **__):
    return None, None


def own_address(*_, **__):
    return socket.gethostbyname(socket.gethostname())


PATCHES = {"start_api_server": no_api_server, "node_ip_address_from_perspective": own_address}


class Patcher:
    def find_spec(self, name, path, target=None):
        if name != "ray._private.services":
            return None
        spec = importlib.machinery.PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_patch(module):
            execute(module)
            if moved := PATCHES.keys() - vars(module).keys():
                raise ImportError(f"Ray has moved {moved}, so it cannot be patched")
            vars(module).update(PATCHES)

        spec.loader.exec_module = execute_and_patch
        return spec


sys.meta_path.insert(0, Patcher())
