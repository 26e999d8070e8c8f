"""H -> b bbar, with massless quarks and a running Yukawa coupling."""
