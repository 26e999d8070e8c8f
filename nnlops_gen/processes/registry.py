"""The processes, by the name that a card gives them."""

from nnlops_gen.processes.ee_jj.process import PROCESS as EE_JJ
from nnlops_gen.processes.h_bb.process import PROCESS as H_BB
from nnlops_gen.processes.h_gg.process import PROCESS as H_GG

PROCESSES = {process.name: process for process in (EE_JJ, H_BB, H_GG)}
