"""`python -m nnlops_gen` is the command `nnlops-gen`."""

from nnlops_gen.cli import main

if __name__ == "__main__":
    main(prog_name="nnlops-gen")
