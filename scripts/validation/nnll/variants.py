"""The generator, and the generator without some of its terms."""

from nnlops_gen.evolution.ingredients import Ingredients

COMPLETE = "all terms"
NO_K2, NO_HAND_OVER, NO_DOUBLE_SOFT, NO_NEW_TERMS = "no K2", "no hand-over", "no double soft", "no NNLL terms"
VARIANTS = {
    COMPLETE: Ingredients(),
    NO_K2: Ingredients(k2=False),
    NO_HAND_OVER: Ingredients(hand_over=False),
    NO_DOUBLE_SOFT: Ingredients(double_soft=False),
    NO_NEW_TERMS: Ingredients(three_loops=False, k2=False, hand_over=False, double_soft=False, hard_term=False),
}
