from fe_cases.figures.text_table import table_lines


def test_a_narrow_terminal_breaks_no_number_and_loses_none():
    numbers = [f"{n + 0.123456789:.9e}" for n in range(6)]
    lines = table_lines([["quantity", *"abcdef"], ["a long name, [bold]of many words", *numbers]], 50)
    assert max(map(len, lines)) <= 50
    assert {*numbers, "[bold]of"} <= set(" ".join(lines).split())
