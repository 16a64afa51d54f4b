"""Steady flows by integration along the channel, and expansions by the simple wave. `fv` has those of `gas` too."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import fe_cases
from truths import gas
from truths.draw import Draw

R = 287.0


def draw(seed: int, method: str) -> Draw:
    kinds = [steady, expansion]
    if method == "fv":
        kinds += [
            gas.shock_tube,
            gas.nozzle,
            gas.fanno,
            gas.shock_tube,
            gas.nozzle,
            gas.rayleigh,
            gas.shock_tube,
            gas.generator,
        ]
    return kinds[seed % len(kinds)](np.random.default_rng(seed))


def steady(random: np.random.Generator) -> Draw:
    """Subsonic or supersonic, with a changing area, and electrodes that may cover only a part of the channel."""
    gamma, temperature, density = random.uniform(1.1, 1.67), random.uniform(300, 3000), random.uniform(0.3, 2)
    mach = random.uniform(0.15, 0.45) if random.random() < 0.6 else random.uniform(2, 3)
    speed, cp = mach * np.sqrt(gamma * R * temperature), gamma * R / (gamma - 1)
    taper, wave, load = random.uniform(0, 0.4), random.uniform(-0.1, 0.1), random.uniform(0.3, 0.8)
    drag = random.uniform(0.05, 0.6) * density * speed / max(mach, 1) ** 3
    start, end = (
        (0, 1) if random.random() < 0.5 else (round(random.uniform(0.1, 0.4), 2), round(random.uniform(0.6, 0.9), 2))
    )

    def slopes(x, state):
        rho, u, t = state
        force = -drag * u * (start < x < end)
        widening = (taper + 4 * wave * np.cos(4 * x)) / (1 + taper * x + wave * np.sin(4 * x))
        matrix = [[1 / rho, 1 / u, 0], [R * t, rho * u, R * rho], [0, rho * u**2, rho * u * cp]]
        return np.linalg.solve(matrix, [-widening, force, load * force * u])

    stations = np.sort([0, *random.uniform(0, 1, 3).round(2), 1])

    def marched(inflow):
        states = {0: np.array([density, inflow, temperature])}
        for a, b in pairwise(np.unique([*stations, start, end])):
            states[b] = solve_ivp(slopes, (a + 1e-15, b - 1e-15), states[a], "DOP853", rtol=1e-13, atol=0).y[:, -1]
        return np.array([states[x] for x in stations]).T

    def leaving(inflow):
        return marched(inflow)[::2, -1].prod()

    # A widening channel can meet the same pressures at two speeds. The slower one is the stable flow.
    if mach < 1 and leaving(0.999 * speed) < (target := leaving(speed)) < density * temperature:
        speed = brentq(lambda inflow: leaving(inflow) - target, 1e-4 * speed, 0.999 * speed, xtol=1e-13)
    rho, u, t = marched(speed)
    if mach < 1:
        ends = {"inlet": {"pressure": density * R * temperature, "temperature": temperature}}
        ends["outlet"] = {"pressure": rho[-1] * R * t[-1]}
    else:
        ends = {"inlet": {"density": density, "velocity": speed, "temperature": temperature}}
    where = f" * ({start} < x < {end})" if start else ""
    problem = fe_cases.Channel(
        length=1,
        gas={"constant": R, "gamma": gamma},
        area=f"1 + {taper}*x + {wave}*sin(4*x)",
        force=f"-{drag} * U{where}",
        power=f"-{drag * load} * U^2{where}",
        times=[0],
        stations=stations,
        **ends,
    )
    return _drawn(problem, rho, u, t)


def expansion(random: np.random.Generator) -> Draw:
    """The outlet's pressure falls smoothly, and a wave runs up a uniform flow without reaching the inlet."""
    gamma, temperature, pressure = random.uniform(1.1, 1.67), random.uniform(300, 3000), 10 ** random.uniform(4, 6)
    sound, fall = np.sqrt(gamma * R * temperature), random.uniform(0.01, 0.2)
    speed = random.uniform(0.1, 0.5) * sound
    time = random.uniform(0.5, 0.85) / (sound - speed)
    ramp, stations = random.uniform(0.5, 1.2) * time, np.sort(random.uniform(0.2, 1, 5)).round(3)

    def leaving(moment):
        """The speeds of sound and of the gas in what leaves the outlet at this moment."""
        c = sound * (1 - fall * np.sin(np.pi / 2 * min(moment / ramp, 1)) ** 4) ** ((gamma - 1) / (2 * gamma))
        return c, speed + 2 * (sound - c) / (gamma - 1)

    def miss(moment, x):
        c, u = leaving(moment)
        return 1 + (u - c) * (time - moment) - x

    c, u = np.array([leaving(brentq(miss, 0, time, (x,), 1e-18) if miss(0, x) < 0 else 0) for x in stations]).T
    density = pressure / (R * temperature)
    problem = fe_cases.Channel(
        length=1,
        gas={"constant": R, "gamma": gamma},
        inlet={"pressure": pressure, "temperature": temperature},
        outlet={"pressure": f"{pressure} * (1 - {fall} * sin(pi/2 * min(t/{ramp}, 1))^4)"},
        initial={"density": density, "velocity": speed, "temperature": temperature},
        times=[time],
        stations=stations,
    )
    return _drawn(problem, density * (c / sound) ** (2 / (gamma - 1)), u, temperature * (c / sound) ** 2)


def _drawn(problem: fe_cases.Channel, rho: np.ndarray, u: np.ndarray, t: np.ndarray) -> Draw:
    return Draw(problem, {"density": [rho], "velocity": [u], "temperature": [t], "pressure": [rho * R * t]})
