"""HTTPS on the local network: a tablet's browser gives no microphone to a plain HTTP address."""

import os
import re
import socket
import ssl
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Address
from pathlib import Path

import ifaddr
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID

# Words in the names of adapters that a tablet on the same Wi-Fi is unlikely to reach.
_TUNNELS = re.compile(r"^(u?tun|tap|wg|ppp|ipsec)|vpn|tunnel|wintun|tailscale|zerotier", re.I)
_VIRTUAL = re.compile(r"^(docker|br-|bridge|veth|virbr|vmnet|vboxnet)|virtual", re.I)
_ELSEWHERE = "203.0.113.1"  # kept for documentation, so only a default route leads there


def addresses() -> list[IPv4Address]:
    """This machine's addresses, with the one that a tablet is likeliest to reach first.

    That is the default route's, unless a VPN has taken the route.
    """
    default = default_route_address()
    ranks = {
        address: (
            address.is_link_local,
            bool(_TUNNELS.search(adapter.nice_name)),
            address != default,
            bool(_VIRTUAL.search(adapter.nice_name)),
        )
        for adapter in ifaddr.get_adapters()
        for address in (IPv4Address(ip.ip) for ip in adapter.ips if isinstance(ip.ip, str))
        if not address.is_loopback
    }
    return sorted(ranks, key=ranks.__getitem__)


def default_route_address() -> IPv4Address | None:
    """Connecting a datagram socket sends nothing: it only looks the route up."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect((_ELSEWHERE, 9))
        except OSError:
            return None
        return IPv4Address(probe.getsockname()[0])


def tls_context(hosts: Sequence[IPv4Address], folder: Path) -> ssl.SSLContext:
    """A self-signed certificate, kept so that the tablet need not accept a new one each time."""
    path = folder / "lan-certificate.pem"
    served = [IPv4Address("127.0.0.1"), *sorted(hosts)]
    names = x509.SubjectAlternativeName([x509.DNSName("localhost"), *map(x509.IPAddress, served)])
    if not _is_current(path, names):
        with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(_make_certificate(names))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


def _is_current(path: Path, names: x509.SubjectAlternativeName) -> bool:
    try:
        certificate = x509.load_pem_x509_certificate(path.read_bytes())
    except (OSError, ValueError):
        return False
    held = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    return held == names and certificate.not_valid_after_utc > datetime.now(UTC) + timedelta(days=1)


def _make_certificate(names: x509.SubjectAlternativeName) -> bytes:
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Turnleaf")])
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=365))
        .add_extension(names, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private + certificate.public_bytes(pem)
