"""What the Concentrations or Maps tab can show of a run."""

from enum import StrEnum

from mrsunmix.charts.concentrations import has_reference_amounts
from mrsunmix.charts.peak_areas import measurable_peaks
from mrsunmix.model.project import Run
from mrsunmix.preprocess.mrs.quality import SNR


class Mode(StrEnum):
    AGAINST = "Against the references"
    BY_MIXTURE = "In each mixture"
    MAPS = "Maps"
    PEAK_RATIO = "Ratio of peaks"
    RATIO = "Ratio of components"
    MAP_TABLE = "Maps and table"
    OWN_RATIOS = "Ratios"
    QUALITY = "SNR and line width"


def modes_of(run: Run, own_figures: frozenset[str]) -> list[Mode]:
    quality = [Mode.QUALITY] * (SNR in run.result.data.variables)
    if "maps" in own_figures:
        return [Mode.MAPS, *[Mode.OWN_RATIOS] * ("ratio" in own_figures), *quality]
    data, against = run.result.data, [Mode.AGAINST] * has_reference_amounts(run)
    if data.grid is not None:
        ratios = [Mode.PEAK_RATIO] * bool(measurable_peaks(run.result))
        ratios += [Mode.RATIO] * (run.result.rank > 1)
        return [Mode.MAPS, *ratios, *quality, Mode.MAP_TABLE, *against]
    return [*against, Mode.BY_MIXTURE] if data.times is None else [Mode.BY_MIXTURE, *against]
