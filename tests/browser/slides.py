"""Turn through a presentation as a lecturer would, measuring each slide."""

SLIDE = ".jp-Deck .jp-Cell.jp-mod-active"
PROJECTOR, SMALL = {"width": 1920, "height": 1080}, {"width": 1280, "height": 720}

# Sizes are in pixels of a window 1920 wide. Maths is left out of them: its indices are small.
MEASURE = r"""async slide => {
    const frame = () => new Promise(requestAnimationFrame), faults = [], scale = 1920 / innerWidth;
    const typesetting = () => slide.matches(".jp-MarkdownCell") && slide.innerText.includes("$");
    for (let tries = 0; tries < 600 && typesetting(); tries++) await frame();
    await frame();
    const all = selector => [...slide.querySelectorAll(selector)].filter(e => e.checkVisibility());
    const outside = box => box.left < -1 || box.top < -1 || box.right > innerWidth + 1
        || box.bottom > innerHeight - 40 / scale;
    const text = document.createTreeWalker(slide, NodeFilter.SHOW_TEXT), range = new Range();
    let words = 0;
    for (let node; (node = text.nextNode()); ) {
        const parent = node.parentElement, shown = node.data.trim().slice(0, 30);
        if (!shown || !parent.checkVisibility() || parent.closest("mjx-container, style")) continue;
        const code = parent.closest(".cm-editor, code");
        const size = scale * parseFloat(getComputedStyle(parent).fontSize);
        if (size < (code ? 22 : 28) - 0.1) faults.push(`small: ${size.toFixed(0)} px, "${shown}"`);
        range.selectNode(node);
        if (outside(range.getBoundingClientRect())) faults.push(`overflows: "${shown}"`);
        if (!parent.closest(".cm-editor, .jp-OutputArea"))
            words += node.data.split(/\s+/).filter(word => /\w/.test(word)).length;
    }
    if (words > 66) faults.push(`wordy: ${words}`);
    const scrolls = e => e.scrollWidth > e.clientWidth + 1;
    if (all("img, mjx-math, table").some(e => outside(e.getBoundingClientRect()))
        || [slide, ...all(".cm-scroller, .widget-label")].some(scrolls)
        || slide.scrollHeight > slide.clientHeight + 1) faults.push("overflows: the slide");
    for (const image of all("img")) {
        await image.decode().catch(() => null);
        const {width, height} = image.getBoundingClientRect();
        const aspect = image.naturalWidth / image.naturalHeight;
        const share = Math.min(width, height * aspect) / innerWidth;
        if (!(share >= 0.6)) faults.push(`narrow: a figure takes ${share.toFixed(2)} of the width`);
    }
    if (slide.matches(".lk-figure") && !all("img").length) faults.push("blank: no figure");
    const [heading] = all("h1, h2, h3, h4, summary");
    const box = heading?.getBoundingClientRect();
    const onTop = box && document.elementFromPoint(box.left + 5, box.top + box.height / 2);
    if (!heading?.contains(onTop)) faults.push("no heading");
    return [...new Set(faults)].slice(0, 4);
}"""


def place(page):
    """The slide's number and how many there are."""
    return tuple(map(int, page.locator(SLIDE).get_attribute("data-slide").split("/")))


def turn_through(page, key):
    """Yield each slide's number, pressing the key until it does nothing."""
    last = None
    while (number := place(page)[0]) != last:
        yield number
        last = number
        page.keyboard.press(key)


def faults_at_both_sizes(page, look=lambda number: None):
    """Forwards on a projector, then backwards on a small screen."""
    found = []
    for size, key in [(PROJECTOR, "PageDown"), (SMALL, "PageUp")]:
        page.evaluate("document.fullscreenElement && document.exitFullscreen()")
        page.set_viewport_size(size)
        seen = 0
        for number in turn_through(page, key):
            faults = page.locator(SLIDE).evaluate(MEASURE)
            found += [f"slide {number} at {size['width']}: {fault}" for fault in faults]
            seen += 1
            if size is PROJECTOR:
                look(number)
        assert seen == place(page)[1]
    return found
