"""Kote, Madhekar and Gupta: the critical spectrum along both axes, combined by SRSS (Eq 9)."""

from structural.errors import InputError
from structural.record_spectra import RecordSpectrum, critical_spectrum
from structural.spectra import Spectrum


def critical_of(first: Spectrum, second: Spectrum) -> Spectrum:
    """The critical spectrum of the records behind two spectra."""
    spectra = [each for each in (first, second) if isinstance(each, RecordSpectrum)]
    if [len(each.components) for each in spectra] != [1, 1]:
        raise InputError(
            'The rule "critical-spectrum" needs the response_spectrum of each of two records. '
            'If you have a critical spectrum already, give it twice, with the rule "srss".'
        )
    return critical_spectrum(spectra[0].components[0], spectra[1].components[0], periods_s=[1.0])
