"""What each logic costs on specifications that others wrote, and on the example plants."""

import subprocess

from benchmarks.bench import BOUNDED, PUBLIC, ROOT, Bench

_TLSF = """amba_decomposed_arbiter amba_decomposed_lock_pb_5_pe_ amba_decomposed_tburst4 amba_decomposed_tincr
    arbiter_with_cancel collector_v1 EscalatorSmart full_arbiter_pb_3_pe_ lift_gr1 lilydemo03 lilydemo21 lilydemo22
    load_balancer_pb_3_pe_ MusicAppFeedback prioritized_arbiter_pb_4_pe_ simple_arbiter_pb_4_pe_"""
_SLUGS = """error_resilience_exampleA.structuredslugs maximallyPermissiveTestPre.structuredslugs
    single_robot_scenario.structuredslugs water_reservoir.structuredslugs fastslow_ICRA.slugsin networks.slugsin
    optimisticRecoveryTest.slugsin"""
_PLANTS = "arbiter lift maze power press tanks warehouse"
_OPTIONS = "--logics ltl,rltl,tolerant --goals default --timeout 10 --jobs 1 --max-memory 4G"


def costs(bench: Bench) -> None:
    """The three logics side by side, on TLSF files, slugs files and plants."""
    paths = [
        *(PUBLIC / "tlsf" / f"{name}.tlsf" for name in _TLSF.split()),
        *(PUBLIC / "slugs" / name for name in _SLUGS.split()),
        *(ROOT / "examples" / f"{name}.plant" for name in _PLANTS.split()),
    ]
    folder = bench.folder / "logics"  # so that the table has short names
    folder.mkdir(exist_ok=True)
    for path in paths:
        (folder / path.name).write_bytes(path.read_bytes())
    command = [*BOUNDED, "compare", *(path.name for path in paths), *_OPTIONS.split(), "-o", "rows.csv"]
    subprocess.run(command, cwd=folder, check=False)
