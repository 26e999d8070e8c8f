"""What every layer may use: the arrays that hold events, particle codes, errors and the release number."""
