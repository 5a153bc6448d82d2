"""One campaign's drops in cleanliness, and what each model says of them. What is slow is worked out once."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy

from dustplan.core.calibration.exposure import Exposure, accumulated
from dustplan.core.calibration.likelihood import Likelihood, NoiseFit
from dustplan.core.site.model import ModelName
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray

HRZ0_RANGE = (1.1, 1e5)
_NODES = np.log(np.geomspace(np.log(HRZ0_RANGE[0]), np.log(HRZ0_RANGE[1]), 19))  # the rate is smooth in this


class Observed:
    """`template` gives everything about the model but its terms."""

    def __init__(self, exposure: Exposure, template: SoilingModel) -> None:
        self.exposure, self.template = exposure, template
        self.measured = -exposure.since_base(exposure.cleanliness)[exposure.compared]
        self._weights_h = exposure.weights_h(template)
        self._units: dict[ModelName, FloatArray] = {}
        self._likelihoods: dict[ModelName, Likelihood] = {}

    def exactly(self, terms: dict[ModelName, float]) -> FloatArray:
        return self._drops(terms)[0]

    def _drops(self, terms: dict[ModelName, float]) -> list[FloatArray]:
        """As the model has them, and as if the same share of the dust rolled off every mirror."""
        one, (staying, settling) = self.exposure, self._weights_h
        rate = replace(self.template, terms=terms).rate(one.weather, one.dust_kind, (len(staying),))
        evenly = staying * np.sum(staying * settling) / (np.sum(staying**2) + 1e-300)
        losses = (accumulated(rate, (staying, own))[one.edge_of_reading] for own in (settling, evenly))
        return [one.since_base(loss)[one.compared] for loss in losses]

    @cached_property
    def _by_roughness(self) -> "scipy.interpolate.CubicSpline":
        return scipy.interpolate.CubicSpline(
            _NODES, [self._drops({"semi-physical": np.exp(np.exp(node))}) for node in _NODES]
        )

    def predicted(self, name: ModelName, parameter: float) -> FloatArray:
        if name == "semi-physical":
            return np.asarray(self._by_roughness(np.log(np.log(parameter)))[0])
        if name not in self._units:
            self._units[name] = self.exactly({name: 1.0})
        return parameter * self._units[name]

    def likelihood(self, name: ModelName) -> Likelihood:
        name = "constant-mean" if name == "semi-physical" else name  # both have their noise go with the dust
        if name not in self._likelihoods:
            self._likelihoods[name] = Likelihood(self.exposure, self.exposure.shocks(self.template, name))
        return self._likelihoods[name]

    def fit_noise(self, name: ModelName, parameter: float) -> NoiseFit:
        """Roll-off is kept out of the scale. It is free of the shared noise, so a flaw in it would rule the fit."""
        whole = even = self.predicted(name, parameter)
        if name == "semi-physical":
            even = self._by_roughness(np.log(np.log(parameter)))[1]
        return self.likelihood(name).fit_noise(self.measured - (whole - even), even)
