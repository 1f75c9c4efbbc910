"""Cones and their faces: one interface, and one file for each family."""

from exactfr.model.cones.base import Cone
from exactfr.model.cones.exponential import DualExponential, Exponential
from exactfr.model.cones.linear import Free, Nonnegative, Zero
from exactfr.model.cones.lorentz import RotatedSecondOrder, SecondOrder
from exactfr.model.cones.power import DualPower, Power
from exactfr.model.cones.product import Face, Product
from exactfr.model.cones.psd import PSD

__all__ = [
    "PSD",
    "Cone",
    "DualExponential",
    "DualPower",
    "Exponential",
    "Face",
    "Free",
    "Nonnegative",
    "Power",
    "Product",
    "RotatedSecondOrder",
    "SecondOrder",
    "Zero",
]
