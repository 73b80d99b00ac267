"""The playground in headless Chromium. $GRAMEND names the binary."""

import ast
import os
import re
import subprocess
from urllib.parse import urlencode

import chromium
import pytest
from chromium import find, find_all, shows, until
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

DESKTOP, PHONE = (1280, 860), (390, 800)


@pytest.fixture(scope="module")
def home():
    with subprocess.Popen([os.environ["GRAMEND"], "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.kill()


@pytest.fixture(scope="module")
def browser():
    with chromium.start() as browser:
        yield browser


@pytest.fixture
def page(browser, home):
    """A newcomer's first sight. No script may fail, and nothing may be refused, while the test runs."""
    browser.get("about:blank")
    browser.execute_cdp_cmd("Storage.clearDataForOrigin", {"origin": home.rstrip("/"), "storageTypes": "all"})
    resize(browser, DESKTOP)
    browser.get(home)
    answered(browser)
    yield browser
    assert browser.get_log("browser") == []


def resize(page, size):
    metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def answered(page):
    until(page, lambda: find(page, "#answer-pane").get_attribute("aria-busy") == "false")
    return find(page, "#status").text


def value(page, selector="#input"):
    return find(page, selector).get_property("value")


def texts(page, selector):
    return [part.get_attribute("textContent") for part in find_all(page, selector)]


def paste(page, text, selector="#input"):
    find(page, selector).send_keys(Keys.CONTROL, "a")
    page.execute_cdp_cmd("Input.insertText", {"text": text})
    return answered(page)


def press(page, *keys):
    page.switch_to.active_element.send_keys(*keys)


def choose(page, name, menu="#example"):
    Select(find(page, menu)).select_by_visible_text(name)
    return answered(page)


def turn_to(page, name):
    shows(page, "nav a", name).click()
    shows(page, "nav a[aria-current]", name)
    return answered(page)


def follow(page, link):
    page.get(link)
    until(page, lambda: "input=" not in page.current_url)
    return answered(page)


def reload(page):
    page.refresh()
    return answered(page)


def test_it_opens_on_broken_python_with_the_grammar_folded_away(page, home):
    with pytest.raises(SyntaxError):
        ast.parse(value(page))
    assert find(page, "#input").rect["y"] < 200 and not find(page, "#grammar").is_displayed()
    assert "retrun" in texts(page, "#input-pane mark")
    find(page, "#grammar-pane summary").click()
    assert find(page, "#grammar").is_displayed() and "lambda" in value(page, "#grammar")
    fetched = page.execute_script("return performance.getEntriesByType('resource').map((entry) => entry.name)")
    assert fetched and all(address.startswith(home) for address in fetched)


def test_a_click_applies_a_repair_and_it_can_be_undone(page):
    broken = value(page)
    find(page, "#repair-all").click()
    assert answered(page) == "Valid" and not find_all(page, "mark")
    ast.parse(value(page))
    press(page, Keys.CONTROL, "z")
    assert value(page) == broken and answered(page) == "4 errors"
    shows(page, ".fix", "by return").click()
    assert value(page) == broken.replace("retrun", "return") and answered(page) == "3 errors"
    shows(page, "#notice button", "Undo").click()
    assert value(page) == broken


def test_a_repair_of_a_long_file_is_one_step_and_keeps_what_lies_between(page, home):
    between = "    y = '<b>&amp;\u00a0\t</b>'\n" * 1000
    broken = f"if x\n{between}if y\n    pass\n"
    follow(page, f"{home}#{urlencode({'input': broken})}")
    page.execute_script("window.steps = 0; addEventListener('input', () => steps++)")
    find(page, "#repair-all").click()
    assert value(page) == f"if x:\n{between}if y:\n    pass\n" and page.execute_script("return steps") == 1
    press(page, Keys.CONTROL, "z")
    assert value(page) == broken
    answered(page)
    shows(page, ".place", "line 1002").click()
    assert find(page, ".editor").get_property("scrollTop") > 20_000


def test_a_key_applies_a_repair_but_never_a_stale_one(page):
    paste(page, "print(len(x)")
    press(page, Keys.CONTROL, Keys.ENTER)
    assert value(page) == "print(len(x))"
    paste(page, "print(len(x)")
    page.execute_script("document.execCommand('insertText', false, '+1'); document.querySelector('.fix').click()")
    assert value(page) == "print(len(x)+1"


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_numbers_and_underlines_lie_on_their_text(page, size):
    long_line = "\twords = [" + "'😀\t漢字 é', " * 30 + "'" + "x" * 200 + "']"
    source = f"def f():\r\n{long_line}\r\n\r\n\tif '𝒳😀\t':\tretrun words\r\n"
    resize(page, size)
    assert paste(page, source) == "1 error"
    assert texts(page, "#input-pane .lines div") == source.split("\r\n")
    assert texts(page, "#input-pane mark") == ["retrun"] and texts(page, ".place .hint") == ["line 4"]
    number = "return getComputedStyle(document.querySelector('.faulty'), '::before').content"
    assert page.execute_script(number) == "counter(line)"
    # The text area itself says what lies under the underline.
    page.execute_script("document.querySelector('mark').scrollIntoView({block: 'center'})")
    ActionChains(page).move_to_element(find(page, "mark")).double_click().perform()
    press(page, "return")
    assert value(page) == source.replace("\r", "").replace("retrun", "return")


def test_a_fix_finds_its_place_after_wide_characters(page):
    paste(page, "print('😀é漢', len('😀') # 😀")
    assert len(find_all(page, "mark.gap")) == 1
    find(page, ".fix").click()
    assert value(page) == "print('😀é漢', len('😀')) # 😀"


def test_a_click_on_an_error_selects_it(page):
    shows(page, ".place", "retrun").click()
    assert page.execute_script("return getSelection().toString()") == "retrun"


def test_tab_indents_and_escape_lets_it_move_on(page):
    paste(page, "if x:\n")
    press(page, Keys.TAB, "y")
    assert value(page) == "if x:\n    y"
    press(page, Keys.CONTROL, "a")
    press(page, Keys.TAB)
    assert value(page) == "    if x:\n        y"
    press(page, Keys.SHIFT, Keys.TAB)
    assert value(page) == "if x:\n    y"
    paste(page, "if x:\n\ty\n")
    press(page, Keys.TAB)
    press(page, Keys.ESCAPE, Keys.TAB)
    assert value(page) == "if x:\n\ty\n\t" and page.switch_to.active_element != find(page, "#input")


def test_tabbing_through_the_page_changes_nothing(page):
    before, visited = value(page), []
    for _ in range(10):
        ActionChains(page).send_keys(Keys.TAB).perform()
        visited.append(page.switch_to.active_element.get_attribute("id"))
    assert visited.count("input") == 1 and visited[-1] != "input" and value(page) == before


def test_holes_are_filled(page):
    turn_to(page, "Holes")
    assert texts(page, "#results li:first-child ins") == ["for", "in", "if"]
    find(page, "#results button").click()
    assert value(page) == "squares = [x * x for x in numbers if x > 0]" and answered(page).startswith("Valid")
    assert paste(page, "x = _ ) (") == "No answer" and find_all(page, "mark")


def test_formulas_are_read_and_repaired(page):
    turn_to(page, "Formulas")
    paste(page, "f(x+1)")
    assert sorted(texts(page, "#results code")) == ["f(x + 1)", "f*(x + 1)"]
    shows(page, "#results button", "f*(x + 1)").click()
    assert "times" in texts(page, "#tree text") and "<times/>" in texts(page, "#content")[0]
    paste(page, "f", "#functions")
    assert texts(page, "#results code") == ["f(x + 1)"]
    paste(page, r"\frac{1}{x+2")
    assert "not closed" in find(page, "#errors").text and find_all(page, "mark")
    find(page, "#results button").click()
    assert value(page) == r"\frac{1}{x+2}"


def test_a_grammar_has_ranked_repairs_trees_and_a_chart(page):
    turn_to(page, "Grammars")
    paste(page, "( x + y * x")
    assert "clauses" in find(page, "#effort").text and find_all(page, "mark")
    assert find(page, "#grammar").is_displayed() and find(page, "#chart td.cost-0").is_displayed()
    next(row for row in find_all(page, "#results code") if row.text == "( x + y * x )").click()
    assert answered(page) == "Valid" and value(page) == "( x + y * x )"
    find(page, "#tree").send_keys(Keys.ARROW_RIGHT)
    assert find(page, "#tree-number").text == "2 of 2"


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_a_tree_fits_the_screen_until_it_is_enlarged(page, size):
    resize(page, size)
    fitted = find(page, "#tree svg").rect
    assert 0 <= fitted["x"] and fitted["x"] + fitted["width"] <= size[0] and fitted["height"] <= size[1]
    find(page, "#tree svg").click()
    assert find(page, "#tree svg").rect["width"] > size[0]
    for name in "Repair", "Holes", "Formulas", "Grammars":
        turn_to(page, name)
        assert find(page, "html").get_property("scrollWidth") <= size[0]


def test_nothing_is_lost_on_a_reload_or_a_change_of_language(page):
    paste(page, "[1, None")
    choose(page, "JSON")
    shows(page, "#notice button", "Use it here").click()
    assert value(page) == "[1, None"
    paste(page, "[2")
    turn_to(page, "Grammars")
    paste(page, 'start: "a"+', "#grammar")
    paste(page, "a a")
    choose(page, ".lark", "#language")
    assert reload(page) == "Valid" and (value(page), value(page, "#grammar")) == ("a a", 'start: "a"+')
    turn_to(page, "Repair")
    assert value(page) == "[2"
    choose(page, "Python")
    assert value(page) == "[1, None"
    find(page, "#reset").click()
    assert "retrun" in value(page)
    shows(page, "#notice button", "Undo").click()
    reload(page)
    assert value(page) == "[1, None"


def test_a_second_tab_does_not_overwrite_the_first(page, home):
    first = page.current_window_handle
    page.switch_to.new_window("tab")
    follow(page, home)
    paste(page, "typed = 'there'")
    page.close()
    page.switch_to.window(first)
    until(page, lambda: value(page) == "typed = 'there'")


def test_a_browser_that_stores_nothing_says_so(page):
    page.execute_script("Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }")
    paste(page, "mine = 1")
    choose(page, "JSON")
    choose(page, "Python")
    assert value(page) == "mine = 1" and find(page, "#unsaved").is_displayed()


def test_a_link_carries_the_state(page):
    grammar, text = "S -> 😀 S | a+b&c=%20#", "😀 a+b&c=%20#"
    turn_to(page, "Grammars")
    paste(page, grammar, "#grammar")
    paste(page, text)
    find(page, "#search-pane summary").click()
    choose(page, "forest", "#engine")
    find(page, "#share").click()
    link = value(page, "#link")
    page.execute_script("localStorage.clear()")
    page.get("about:blank")
    assert follow(page, link) == "Valid"
    assert [value(page, part) for part in ("#grammar", "#input", "#engine")] == [grammar, text, "forest"]


def test_a_link_overwrites_nothing(page, home):
    paste(page, "mine = 1")
    link = f"{home}#{urlencode({'language': 'python', 'input': 'theirs = (' + chr(13) + chr(10)})}"
    follow(page, link)
    assert value(page) == "theirs = (\n"
    paste(page, "theirs = ()")
    reload(page)
    assert value(page) == "theirs = ()"
    follow(page, link)
    assert value(page) == "theirs = (\n"
    for name, kept in ("Link 1: Python", "theirs = ()"), ("Python", "mine = 1"):
        choose(page, name)
        assert value(page) == kept
    follow(page, f"{home}#language=cobol&input=%E0%A4")
    assert value(page) == "mine = 1" and "language" in find(page, "#notice").text


def test_markup_is_shown_as_text(page):
    markup = "<script>document.title='owned'</script>"
    paste(page, f"x = [{markup!r}, '<img/src=x>'")
    assert "<img/src=x>" in find(page, "#results").text
    assert find_all(page, "body script, body img") == []
    turn_to(page, "Grammars")
    paste(page, f"START -> {markup} <img/src=x>", "#grammar")
    paste(page, markup)
    for part in "#results", "#tree", "#chart", ".lines":
        shows(page, part, markup)
    assert find_all(page, "body script, body img") == []
    assert page.title == "gramend playground"
