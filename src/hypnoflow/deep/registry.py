"""The network of each of the `STAGERS` in `settings.models`."""

from collections.abc import Callable

from hypnoflow.deep.eegnet.network import EegNet
from hypnoflow.deep.protosleepnet.network import ProtoSleepNet
from hypnoflow.deep.seqsleepnet.network import SeqSleepNet
from hypnoflow.deep.sesm.network import Sesm
from hypnoflow.deep.stager import Stager

NETWORKS: dict[str, Callable[..., Stager]] = {
    "protosleepnet": ProtoSleepNet,
    "seqsleepnet": SeqSleepNet,
    "sesm": Sesm,
    "eegnet": EegNet,
}
