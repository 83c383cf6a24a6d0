# The same, with r from spectra of your own.
lambert: 1
analysis:
  cosine:     {method: cosine_response}
  spectra:    {method: spectra_direct_fraction, spectra: data/spectra.csv}
  correction: {method: coscor, from: cosine, direct_fraction: spectra}
