"""Gas dynamics in closed form: Riemann problems, nozzles, Fanno and Rayleigh flow, and a generator of constant speed.

The relations are those of any textbook, such as Anderson (2003) and Toro (2009).
"""

import numpy as np
from scipy.optimize import brentq

import fe_cases
from truths.draw import Draw

R = 287.0
CLEAR = 0.03  # of the length: how far the stations keep from the fronts


def root(function, low: float, high: float) -> float:
    return brentq(function, low, high, xtol=1e-300, rtol=1e-15, maxiter=500)


def drawn(problem, rho, u, p, area=1.0, **more) -> Draw:
    rho, u, p = np.broadcast_arrays(rho, u, p)
    rows = {"density": rho, "velocity": u, "temperature": p / (R * rho), "pressure": p}
    rows |= {"mach": u / np.sqrt(problem.gas.gamma * p / rho), "mass_flow": rho * u * area}
    return Draw(problem, {name: [value] for name, value in (rows | more).items()})


class Riemann:
    """Between two states (rho, U, p). `fronts` has the speeds of jumps and kinks, and `shocks` (strength, speed)."""

    def __init__(self, left, right, gamma: float) -> None:
        self.gamma, self.sides = gamma, (tuple(left), (right[0], -right[1], right[2]))
        highest = 1e4 * max(left[2], right[2])
        self.pressure = root(lambda p: sum(self._behind(side, p) for side in self.sides), 1e-16 * highest, highest)
        self.contact = self._behind(self.sides[0], self.pressure)
        self.fronts, self.shocks = [self.contact], []
        for sign, (rho, u, p) in zip((1, -1), self.sides, strict=True):
            sound, ratio = np.sqrt(gamma * p / rho), self.pressure / p
            if ratio > 1:
                self.shocks.append(
                    (ratio, sign * (u - sound * np.sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma))))
                )
                self.fronts.append(self.shocks[-1][1])
            else:
                self.fronts += [sign * (u - sound), self.contact - sign * sound * ratio ** ((gamma - 1) / (2 * gamma))]

    def at(self, speeds: np.ndarray) -> np.ndarray:
        """(rho, U, p) along these rays x / t."""
        right = self._side(self.sides[1], -speeds) * [[1], [-1], [1]]
        return np.where(speeds < self.contact, self._side(self.sides[0], speeds), right)

    def _behind(self, side, pressure: float) -> float:
        (rho, u, p), g = side, self.gamma
        if pressure > p:
            return u - (pressure - p) * np.sqrt(2 / (rho * ((g + 1) * pressure + (g - 1) * p)))
        return u + 2 / (g - 1) * np.sqrt(g * p / rho) * (1 - (pressure / p) ** ((g - 1) / (2 * g)))

    def _side(self, side, speeds: np.ndarray) -> np.ndarray:
        (rho, u, p), g = side, self.gamma
        sound, ratio = np.sqrt(g * p / rho), self.pressure / p
        if ratio > 1:
            denser = ((g + 1) * ratio + g - 1) / ((g - 1) * ratio + g + 1)
            behind = rho * denser, self._behind(side, self.pressure), self.pressure
            return np.where(
                speeds < u - sound * np.sqrt(((g + 1) * ratio + g - 1) / (2 * g)), np.c_[[*side]], np.c_[[*behind]]
            )
        c = np.clip((2 + (g - 1) * (u - speeds) / sound) / (g + 1), ratio ** ((g - 1) / (2 * g)), 1)
        return np.array([rho * c ** (2 / (g - 1)), u + 2 * sound * (1 - c) / (g - 1), p * c ** (2 * g / (g - 1))])


def shock_tube(random: np.random.Generator, stations=None) -> Draw:
    """Two gases in a closed tube. Each moves, so each wall sends a wave too. The run ends before any two waves meet."""
    gamma, length, diaphragm = random.uniform(1.1, 1.67), 10 ** random.uniform(-1, 1), random.uniform(0.35, 0.65)
    rho, p = 10 ** random.uniform(-0.6, 0.6, 2), 1e5 * 10 ** random.uniform(-1, 1, 2)
    u = random.uniform(-0.8, 0.8, 2) * np.sqrt(gamma * p / rho).min() * (random.random() < 0.7)
    left, right = np.transpose([rho, u, p])
    mirror = np.array([1, -1, 1])
    inlet, middle, outlet = (
        Riemann(*pair, gamma) for pair in ((mirror * left, left), (left, right), (right, mirror * right))
    )
    meeting = min(
        diaphragm / (max(inlet.fronts) - min(*middle.fronts, 0)),
        (1 - diaphragm) / (max(*middle.fronts, 0) - min(outlet.fronts)),
    )
    time = random.uniform(0.6, 0.95) * meeting
    waves = ((0, inlet), (diaphragm, middle), (1, outlet))
    if stations is None:
        fronts = np.array([start + time * speed for start, wave in waves for speed in wave.fronts if speed])
        x = np.r_[0, np.sort(random.uniform(0, 1, 12)), 1]
        stations = x[np.abs(x[:, None] - fronts).min(axis=1) > CLEAR]
    x = np.asarray(stations)
    near_inlet, between, near_outlet = (wave.at((x - start) / time) for start, wave in waves)
    state = np.where(
        x <= time * max(inlet.fronts), near_inlet, np.where(x >= 1 + time * min(outlet.fronts), near_outlet, between)
    )
    initial = {"density": rho, "velocity": u, "temperature": p / (R * rho)}
    problem = fe_cases.Channel(
        length=length,
        gas={"constant": R, "gamma": gamma},
        inlet="wall",
        outlet="wall",
        initial={key: f"where(x < {diaphragm * length}, {a}, {b})" for key, (a, b) in initial.items()},
        times=[time * length],
        stations=x * length,
    )
    shocks = [(ratio, start + time * speed) for start, wave in waves for ratio, speed in wave.shocks]
    shocks = sorted((shock for shock in shocks if 0 < shock[1] < 1 and shock[0] > 1.01), reverse=True)
    clear = shocks and (len(shocks) == 1 or np.log(shocks[0][0]) > 1.05 * np.log(shocks[1][0]))
    return drawn(problem, *state, **{"shock_position": shocks[0][1] * length} if clear else {})


def heated(mach, gamma: float):
    """T0 / T."""
    return 1 + (gamma - 1) / 2 * mach**2


def area_ratio(mach, gamma: float):
    return (2 / (gamma + 1) * heated(mach, gamma)) ** ((gamma + 1) / (2 * (gamma - 1))) / mach


def on_branch(relation, value: float, supersonic: bool) -> float:
    """The Mach number at which a relation that turns at 1 has this value."""
    if abs(relation(1.0) - value) < 1e-15:
        return 1.0
    return root(lambda mach: relation(mach) - value, *((1, 100) if supersonic else (1e-6, 1)))


def behind_shock(mach: float, gamma: float) -> float:
    return np.sqrt(heated(mach, gamma) / (gamma * mach**2 - (gamma - 1) / 2))


def from_machs(problem, machs, total_temperature, mass_flow, area=1.0, **more) -> Draw:
    temperature = total_temperature / heated(np.array(machs), problem.gas.gamma)
    u = machs * np.sqrt(problem.gas.gamma * R * temperature)
    rho = mass_flow / (u * area)
    return drawn(problem, rho, u, rho * R * temperature, area, **more)


def mass_flux(mach: float, pressure: float, temperature: float, gamma: float) -> float:
    """From the total pressure and temperature."""
    return pressure * mach * np.sqrt(gamma / (R * temperature)) * heated(mach, gamma) ** ((gamma + 1) / (2 - 2 * gamma))


def static_pressure(mach: float, flux: float, total_temperature: float, gamma: float) -> float:
    return flux / mach * np.sqrt(R * total_temperature / (gamma * heated(mach, gamma)))


def nozzle(random: np.random.Generator) -> Draw:
    """Round or conical, and subsonic, with a shock, or supersonic to its exit."""
    gamma, p0, t0 = random.uniform(1.1, 1.67), 10 ** random.uniform(4, 7), random.uniform(250, 3000)
    length, throat, size = 10 ** random.uniform(-2, 1), round(random.uniform(0.2, 0.7), 2), 10 ** random.uniform(-4, 0)
    power, opening, regime = random.choice([1, 2, 2]), 10 ** random.uniform(0, 1.5), random.integers(4)
    x = np.sort([0, throat, 1, *random.uniform(0, 1, 6)])
    shock = throat + (1 - throat) * random.uniform(0.02, 0.99) if regime in (1, 2) else 2

    def area(at):
        return 1 + opening * np.abs(at - throat) ** power

    def mach(ratio, supersonic):
        return on_branch(lambda m: area_ratio(m, gamma), ratio, supersonic)

    sonic = 1 / area_ratio(random.uniform(0.02, 0.999), gamma) if regime == 0 else 1.0
    later = area(shock) / area_ratio(behind_shock(mach(area(shock), True), gamma), gamma) if shock < 1 else 1.0
    machs = [mach(area(at) / (later if at > shock else sonic), regime > 0 and throat < at < shock) for at in x]
    flow = sonic * mass_flux(1, p0, t0, gamma)
    back = static_pressure(machs[-1], flow / area(1), t0, gamma)
    if regime == 3:  # anything under the pressure behind a shock at the exit
        back *= random.uniform(0.01, 0.99) * (1 + 2 * gamma / (gamma + 1) * (machs[-1] ** 2 - 1))
    problem = fe_cases.Channel(
        length=length,
        gas={"constant": R, "gamma": gamma},
        area=f"{size} * (1 + {opening} * abs(x / {length} - {throat})^{power})",
        inlet={"total_pressure": p0, "total_temperature": t0},
        outlet={"pressure": back},
        times=[0],
        stations=x * length,
    )
    return from_machs(
        problem, machs, t0, size * flow, size * area(x), **{"shock_position": shock * length} if shock < 1 else {}
    )


def fanno(random: np.random.Generator) -> Draw:
    """A pipe with friction: near choking, choked, or entered faster than sound and holding a shock."""
    gamma, p0, t0, regime = random.uniform(1.1, 1.67), 1e6, 300.0, random.integers(4)
    x, entry = (
        np.sort([0, 1, *random.uniform(0, 1, 5)]),
        random.uniform(1.5, 3) if regime > 1 else random.uniform(0.1, 0.8),
    )

    def to_choke(m):
        """f L* / D."""
        return (1 - m * m) / (gamma * m * m) + (gamma + 1) / (2 * gamma) * np.log(
            (gamma + 1) * m * m / (2 * heated(m, gamma))
        )

    leaving, flux, shock = (
        1.0 if regime % 2 else 1 - 10 ** random.uniform(-3, -0.8),
        mass_flux(entry, p0, t0, gamma),
        2.0,
    )
    drag = to_choke(entry) - to_choke(leaving)
    inlet = {"total_pressure": p0, "total_temperature": t0}
    if regime > 1:
        ahead = random.uniform(1.4, entry)
        first, rest = to_choke(entry) - to_choke(ahead), to_choke(behind_shock(ahead, gamma)) - to_choke(leaving)
        drag, shock, temperature = first + rest, first / (first + rest), t0 / heated(entry, gamma)
        speed = entry * np.sqrt(gamma * R * temperature)
        inlet = {"density": flux / speed, "velocity": speed, "temperature": temperature}
    machs = [
        on_branch(to_choke, to_choke(entry) - drag * at, True)
        if at < shock < 1
        else on_branch(to_choke, to_choke(leaving) + drag * (1 - at), False)
        for at in x
    ]
    back = static_pressure(leaving, flux, t0, gamma) * (random.uniform(0.1, 0.99) if leaving == 1 else 1)
    keys = {"force": f"-{drag} / 2 * rho * U * abs(U)", "inlet": inlet, "outlet": {"pressure": back}}
    problem = fe_cases.Channel(length=1, gas={"constant": R, "gamma": gamma}, times=[0], stations=x, **keys)
    return from_machs(problem, machs, t0, flux, **{"shock_position": shock} if shock < 1 else {})


def rayleigh(random: np.random.Generator) -> Draw:
    """A heated pipe, near choking or choked."""
    gamma, p0, t0, entry = random.uniform(1.1, 1.67), 1e6, 300.0, random.uniform(0.1, 0.7)
    x, leaving = np.sort([0, 1, *random.uniform(0, 1, 5)]), random.choice([1.0, 1 - 10 ** random.uniform(-3, -0.8)])

    def warmth(m):
        """T0 / T0*."""
        return 2 * (gamma + 1) * m * m * heated(m, gamma) / (1 + gamma * m * m) ** 2

    shares, flux = warmth(leaving) - (1 - x) * (warmth(leaving) - warmth(entry)), mass_flux(entry, p0, t0, gamma)
    totals = t0 * shares / warmth(entry)
    back = static_pressure(leaving, flux, totals[-1], gamma) * (random.uniform(0.1, 0.99) if leaving == 1 else 1)
    problem = fe_cases.Channel(
        length=1,
        gas={"constant": R, "gamma": gamma},
        power=flux * gamma * R / (gamma - 1) * (totals[-1] - t0),
        inlet={"total_pressure": p0, "total_temperature": t0},
        outlet={"pressure": back},
        times=[0],
        stations=x,
    )
    return from_machs(problem, [on_branch(warmth, share, False) for share in shares], totals, flux)


def generator(random: np.random.Generator) -> Draw:
    """A Faraday generator whose area keeps the speed constant. The pressure then falls along a straight line."""
    gamma, load, drop = random.uniform(1.1, 1.4), random.uniform(0.4, 0.9), random.uniform(0.2, 0.6)
    conductivity, field, p, temperature = random.uniform(5, 40), random.uniform(2, 6), 5e5, 3000.0
    cooling, x = load * (gamma - 1) / gamma, np.linspace(0, 1, 5)
    speed = random.uniform(0.5, 0.96) * np.sqrt(gamma * R * temperature * (1 - drop) ** cooling)
    length, rho = drop * p / (conductivity * speed * field**2 * (1 - load)), p / (R * temperature)
    problem = fe_cases.Channel(
        length=length,
        gas={"constant": R, "gamma": gamma},
        area=f"(1 - {drop / length} * x)^{cooling - 1}",
        mhd={"conductivity": conductivity, "field": field, "load_factor": load},
        inlet={"total_pressure": p * heated(speed / np.sqrt(gamma * R * temperature), gamma) ** (gamma / (gamma - 1)),
               "total_temperature": temperature + speed**2 * (gamma - 1) / (2 * gamma * R)},
        outlet={"pressure": p * (1 - drop)},
        times=[0],
        stations=x * length,
    )  # fmt: skip
    power = rho * speed * gamma * R / (gamma - 1) * temperature * (1 - (1 - drop) ** cooling)
    thinned = (1 - drop * x) ** (1 - cooling)
    return drawn(problem, rho * thinned, speed, p * (1 - drop * x), 1 / thinned, electric_power=power, efficiency=load)
