"""NNLO-matched event generation for e+e- -> jets and hadronic Higgs decays."""
