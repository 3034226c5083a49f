"""Builds exported C controllers with a driver, and runs them."""

import runpy

from bounded.api.exporting import export
from support import output_of, program, saved

FLAGS = [
    "-std=c99",
    "-O2",
    "-Wall",
    "-Wextra",
    "-Wpedantic",
    "-Wconversion",
    "-Wshadow",
    "-Werror",
    "-fsanitize=address,undefined",
]


GAME_DRIVER = r"""
#include <stdio.h>
#include "ctl.h"
int main(void) {
    ctl_controller c; ctl_move move; int vertex; char order;
    ctl_init(&c);
    while (scanf(" %c %d", &order, &vertex) == 2) {
        if (order == 'r') { printf("%d\n", ctl_resync(&c, vertex)); continue; }
        int status = ctl_step(&c, vertex, &move);
        printf("%d %d %d %d %d\n", status, move.vertex, move.action, c.state, ctl_value(&c));
    }
    return 0;
}
"""


SIGNAL_DRIVER = r"""
#include <stdio.h>
#include "ctl.h"
int main(void) {
    ctl_controller c; bool in[CTL_INPUTS + 1], out[CTL_OUTPUTS + 1], applied[CTL_OUTPUTS + 1]; int a, b;
    ctl_init(&c);
    while (scanf("%d %d", &a, &b) == 2) {
        for (int i = 0; i < CTL_INPUTS; i++) in[i] = a >> i & 1;
        for (int i = 0; i < CTL_OUTPUTS; i++) applied[i] = b >> i & 1;
        ctl_step(&c, in, b < 0 ? NULL : applied, out);
        a = 0;
        for (int i = 0; i < CTL_OUTPUTS; i++) a |= out[i] << i;
        printf("%d %d\n", a, ctl_value(&c));
    }
    return ctl_resync(&c, CTL_STATES) != CTL_NOT_ALLOWED;
}
"""


def built(machine, folder, driver):
    """The Python module's names, and a function that runs the C program."""
    for name in ("ctl.c", "ctl.py"):
        assert "bytes of tables" in export(machine, folder / name, monitor=True, grade=getattr(machine, "grade", None))
    export(machine, folder / "bare.c")
    output_of(program("cc"), *FLAGS, "ctl.c", "bare.c", saved(folder, "main.c", driver), "-o", "ctl", cwd=folder)
    return runpy.run_path(folder / "ctl.py"), lambda lines: output_of(
        folder / "ctl", text="\n".join(lines), env={"ASAN_OPTIONS": "detect_leaks=0"}
    ).splitlines()


def number(names, name):
    return -1 if name is None else names.index(name)
