"""What a system is made of (the paper's Table 2)."""

from typing import Annotated, Any

import pydantic

from core.errors import InputError
from core.fields import About, Preset

MOST_OF_A_COMPONENT = 1000

Constants = dict[str, Annotated[float, About("A number that the utility can name.")]]
NetBandwidth = Annotated[float, About("Streaming rate of the network link.", "MB/s", gt=0)]
NetLatency = Annotated[float, About("Time that the link spends on each message.", "ms", ge=0)]


class Component(Preset):
    """An entry of a scenario, which stands for `count` identical components."""

    count: Annotated[int, About("How many there are.", ge=1, le=MOST_OF_A_COMPONENT)] = 1
    constants: Constants = pydantic.Field(default_factory=dict)


class Client(Component):
    cpu_delay: Annotated[float, About("Time to encode or decode one request.", "ms", ge=0)]
    net_bandwidth: NetBandwidth
    net_latency: NetLatency


class Dataset(Component):
    size: Annotated[float, About("Size before encoding.", "GB", gt=0)]


class Node(Component):
    """`count` is how many may be bought. Only those that hold data cost money or draw power."""

    count: Annotated[int, About("How many may be bought.", ge=0, le=MOST_OF_A_COMPONENT)] = 1
    afr: Annotated[float, About("Annual failure rate.", "fraction", ge=0, lt=1)]
    availability: Annotated[float, About("Share of the time that it is up.", "fraction", gt=0, le=1)]
    capacity: Annotated[float, About("Disk capacity.", "GB", gt=0)]
    cost: Annotated[float, About("Purchase price.", "$", ge=0)]
    disk_bandwidth: Annotated[float, About("Streaming rate of the disk.", "MB/s", gt=0)]
    disk_latency: Annotated[float, About("Positioning time of a random request.", "ms", ge=0)]
    net_bandwidth: NetBandwidth
    net_latency: NetLatency
    power: Annotated[float, About("Power drawn.", "W", ge=0)]


class Workload(Component):
    """A closed loop. Copies take the copies of their client and of their dataset in turn."""

    client: Annotated[str, About("The entry of `clients` that runs it.")]
    dataset: Annotated[str, About("The entry of `datasets` that it uses.")]
    io_size: Annotated[float, About("Mean size of a request.", "kB", gt=0)]
    concurrency: Annotated[int, About("Requests in the loop: the multi-programming level.", ge=1, le=10**6)]
    think_time: Annotated[float, About("Pause between a reply and the next request.", "ms", ge=0)]
    random_fraction: Annotated[float, About("Share of requests that seek.", "fraction", ge=0, le=1)]
    write_fraction: Annotated[float, About("Share of requests that write.", "fraction", ge=0, le=1)]

    @pydantic.model_validator(mode="before")
    @classmethod
    def _translate_the_papers_names(cls, data: Any) -> Any:
        advice = {"read_frac": "write_fraction, which is 1 minus it", "mp_level": "concurrency"}
        for key in data if isinstance(data, dict) else ():
            if ours := advice.get(str(key).removesuffix("tion")):
                raise InputError(f"in place of {key}, give {ours}.")
        return data
