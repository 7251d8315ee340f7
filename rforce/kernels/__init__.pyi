from .esn import esn_steps as esn_steps
from .forecaster import (
    filter_steps as filter_steps,
    kalman_step as kalman_step,
    restore_output as restore_output,
    smoothing_steps as smoothing_steps,
)
from .rate import activate as activate, complete as complete, rate_steps as rate_steps
from .recurrent import apply_matrix as apply_matrix, change_matrix as change_matrix
from .rls import (
    blocks_length as blocks_length,
    copy_factors as copy_factors,
    correct_readout as correct_readout,
    correct_units as correct_units,
    cuts_for as cuts_for,
    rls_gain as rls_gain,
    rls_step as rls_step,
)
from .spiking import follow_readout as follow_readout, spiking_steps as spiking_steps
from .strips import apply_strips as apply_strips
from .threads import team as team, use_threads as use_threads
from .vectors import add_drive as add_drive, gather as gather, scatter as scatter
