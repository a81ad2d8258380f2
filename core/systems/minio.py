"""How MinIO cuts a server pool into erasure sets, and what it refuses."""

from core.errors import Invalid

MAX_SET = 16


def set_sizes(drives: int, hosts: int) -> list[int]:
    """The sizes of set that spread evenly over these hosts, in rising order. `drives` counts all hosts' drives."""
    if hosts < 1 or drives < hosts or drives % hosts:
        raise Invalid(f"MinIO needs the same number of drives in each host: {drives} do not divide among {hosts}.")
    if drives == 1:
        return [1]
    return [s for s in range(2, MAX_SET + 1) if drives % s == 0 and (hosts % s == 0 or s % hosts == 0)]


def set_size(drives: int, hosts: int) -> int:
    """The size that MinIO picks."""
    sizes = set_sizes(drives, hosts)
    if not sizes:
        raise Invalid(
            f"MinIO cannot cut {_shape(drives, hosts)} into sets: no size from 2 to {MAX_SET} divides the drives "
            "and spreads evenly over the hosts. Change the number of hosts or of drives."
        )
    return sizes[-1]


def default_parity(size: int) -> int:
    return min(size // 2, 4)


def write_quorum(size: int, parity: int) -> int:
    """The drives of a set that must be up for a write. A read needs `size - parity`."""
    return size - parity + (2 * parity == size)


def hosts_survived(size: int, parity: int, hosts: int) -> tuple[int, int]:
    """How many hosts may be down for reads, and for writes."""
    on_a_host = -(-size // hosts)
    return parity // on_a_host, (size - write_quorum(size, parity)) // on_a_host


def erasure_set(drives: int, hosts: int, parity: int | None = None, data: int | None = None) -> tuple[int, int]:
    """The data and parity drives of a set. Give `parity` for `EC:4`, both for `8+4`, neither for the default."""
    size = set_size(drives, hosts)
    parity = default_parity(size) if parity is None else parity
    if data is not None and data + parity != size:
        asked = data + parity
        if asked > MAX_SET:
            why = f"a set has at most {MAX_SET} drives"
        elif drives % asked:
            why = f"sets of {asked} do not divide {drives} drives"
        elif asked not in set_sizes(drives, hosts):
            why = f"a set of {asked} does not spread evenly over {hosts} hosts"
        else:
            why = "it takes the largest set that fits"
        nearest = min(parity, size // 2)
        raise Invalid(
            f"MinIO does not build {data}+{parity} on {_shape(drives, hosts)}: {why}. Its sets there have {size} "
            f"drives: try code=EC:{nearest}, which is {size - nearest}+{nearest}."
        )
    if not 0 <= parity <= size // 2:
        raise Invalid(
            f"MinIO's parity is at most half of a set, and sets on {_shape(drives, hosts)} have {size} drives: "
            f"EC:{size // 2} is the most, not EC:{parity}."
        )
    return size - parity, parity


def _shape(drives: int, hosts: int) -> str:
    return f"{hosts} host{'s' * (hosts != 1)} of {drives // hosts} drive{'s' * (drives != hosts)}"
