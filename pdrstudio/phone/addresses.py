"""This computer's addresses, read from the system's own tables. No packet is sent and no name is looked up."""

import socket
from ipaddress import IPv4Address, IPv4Network

import psutil

LOOPBACK = "127.0.0.1"
# Wi-Fi routers and hotspots hand these out, the likeliest first. The second is an iPhone's hotspot.
_USUAL_NETWORKS = tuple(map(IPv4Network, ("192.168.0.0/16", "172.20.10.0/28", "10.0.0.0/8")))


def local_addresses() -> dict[str, str]:
    """The name of the network adapter by its address. The one that a phone most likely reaches comes first."""
    states = psutil.net_if_stats()
    found = {LOOPBACK: "this computer only"}
    for adapter, addresses in psutil.net_if_addrs().items():
        if adapter not in states or states[adapter].isup:
            found = {each.address: adapter for each in addresses if each.family == socket.AF_INET} | found
    return {address: found[address] for address in sorted(found, key=_rank)}


def _rank(text: str) -> tuple[bool, ...]:
    address = IPv4Address(text)
    return address.is_loopback, address.is_link_local, *(address not in network for network in _USUAL_NETWORKS)
