"""`kind = "train"`."""

from gearcad.drives.drive import Drive
from gearcad.drives.train.keys import TrainKeys
from gearcad.drives.train.layout import lay_out


class Train(TrainKeys, Drive):
    """Involute gears on parallel axes, each in mesh with an earlier one or fixed to it: stages, idlers and branches."""

    _lay_out = lay_out
