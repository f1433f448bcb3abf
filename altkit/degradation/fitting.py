"""Fit degradation paths by maximum likelihood."""

from ..base.errors import AltError, warn
from ..base.progress import task
from ..fitting.assumptions import Fixed
from ..models.conditions import Stress
from ..models.predictor import Interactions, LinearPredictor, Relations
from .maximum import held_values, maximise, specified
from .readings import Readings
from .results import PathFit


@task("Fitting")
def fit_paths(
    readings: Readings,
    relation: Relations = None,
    value_scale: str = "linear",
    time_scale: str = "linear",
    *,
    interactions: Interactions = (),
    fixed: Fixed = None,
    reference: Stress = None,
) -> PathFit:
    """Fit g(value) = a + b * h(w(t)) + sigma * Z to readings. No starting values are needed.

    w(t) is the exposure: the time at the `reference` stress that ages a specimen as much as its own
    stress does by time t. Z is standard normal. Values may rise or fall.

    If each specimen was measured once, sigma is the scatter between specimens. If the readings name
    their specimens, each has an a and a b of its own, which are normal with the standard deviations
    `sd_a` and `sd_b` and a `correlation`. Then sigma is the error of measurement.

    Parameters
    ----------
    readings : Readings
    relation : a relation such as `alt.Arrhenius("C")`, or a dict of them by the name of the stress
        Its slope means what it does in `alt.fit`. Leave it out for readings at one stress.
    value_scale : "linear" or "log", the g
    time_scale : "linear", "sqrt", "log", or "power" for a power that is estimated, the h
    interactions : pairs of names, as in `alt.fit`
    fixed : parameters to hold, such as {"slope": 0.7} or {"a": 0, "sd_a": 0}
        They are on the value scale: on a log scale, an initial value of 100 is a = ln 100.
    reference : a constant stress, by default the highest that was tested
        It sets the meaning of b, and under log time of a, but changes no answer.

    Raises `AltError` if the likelihood has no single finite maximum, and gives an `AltWarning` for
    each doubt that shows at once. The result's `verdict` adds the checks of the model.

    >>> import altkit as alt
    >>> data = alt.datasets.load("dielectric_strength")
    >>> readings = Readings(data.time_weeks, data.strength_kV, data.temp_C, time_unit="weeks")
    >>> paths = fit_paths(readings, alt.Arrhenius("C"), value_scale="log")
    >>> paths.quantile(0.1, stress=150, threshold=2)
    B10 life at 150: 271,000 weeks (95% Wald interval 81,000 to 907,000)
    """
    if not isinstance(readings, Readings):
        raise AltError(
            f"readings must be an alt.degradation.Readings, not a {type(readings).__name__}. Build "
            "it with Readings(time, value, stress), or read a file with alt.read_degradation."
        )
    predictor = LinearPredictor.of(relation, interactions)
    spec = specified(readings, predictor, value_scale, time_scale, reference)
    paths = PathFit(maximise(spec, readings, held_values(spec, fixed)))
    for doubt in paths.warnings:
        warn(doubt)
    return paths
