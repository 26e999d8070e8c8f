"""e+e- -> gamma*/Z -> jets."""
