"""Vertical vibration of a rigid footing on layered soil (Sbartai and Boumekik)."""

from structural.foundation.model import Footing, SoilLayer
from structural.foundation.response import FootingResponse, vertical_impedance, vertical_response

__all__ = ["Footing", "FootingResponse", "SoilLayer", "vertical_impedance", "vertical_response"]
