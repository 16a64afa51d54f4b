"""From the keys of a model to a `Drawing`, whose curves meet only at their ends. All is plain NumPy.

In the order of the work:

1. The keys: `regions`, `shapes`, `joints`, `placement` and `probe_lines`.
2. Each shape's own curves: `paths`, `fillets`, `fitting` and `dxf` make them, of the kinds in `curves`.
3. Shapes that miss each other by their rounding are joined, by `snapping`. It sees them as `parts` and `outlines`,
   finds their `contacts`, `tangents` and `twins`, judges the `misses` by their `digits`, and moves them by `closing`.
4. `arrangement` cuts the curves at their `meetings`, and `painting` keeps those in sight.
"""
