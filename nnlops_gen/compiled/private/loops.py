"""What LLVM is told about loops."""

from typing import Any

from llvmlite import ir

MOST_LANES = 8
_INT, _BIT = ir.IntType(32), ir.IntType(1)


def _hint(latch: ir.Block, hints: dict[str, list[Any]]) -> None:
    """Put hints on the loop that a block closes. Their node begins with itself, which keeps it apart from others."""
    module = latch.module
    entries = [module.add_metadata([f"llvm.loop.{name}", *value]) for name, value in hints.items()]
    loop = ir.MDValue(module, entries, name=str(len(module.metadata)))
    loop.operands = (loop, *loop.operands)
    latch.terminator.set_metadata("llvm.loop", loop)


def mark_vectorised(latch: ir.Block, cpu_features: str) -> None:
    """Have the loop that a block closes run in the widest vectors of the processor."""
    features = cpu_features.split(",")
    lanes = MOST_LANES if "+avx512f" in features else (4 if "+avx" in features else 2)
    hints = {"vectorize.enable": [_BIT(True)], "vectorize.width": [_INT(lanes)], "interleave.count": [_INT(1)]}
    _hint(latch, hints | {"unroll.disable": []})


def _successors(block: ir.Block) -> list[ir.Block]:
    end = block.terminator
    targets = [end.default, *(target for _, target in end.cases)] if isinstance(end, ir.SwitchInstr) else end.operands
    return [target for target in targets if isinstance(target, ir.Block)]


def mark_loops(function: ir.Function, hint: str) -> None:
    """Put a hint on every loop of a function."""
    seen: set[ir.Block] = set()

    def walk(path: list[ir.Block]) -> None:
        seen.add(path[-1])
        for block in _successors(path[-1]):
            if block in path:
                _hint(path[-1], {hint: []})
            elif block not in seen:
                walk([*path, block])

    walk(function.blocks[:1])
