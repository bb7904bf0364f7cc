"""Let a picture fill the window, whatever stands above it."""

from pages.components.shared.internals import MAIN

# A component that calls ``followTop(parentElement)`` can size itself by ``100vh - var(--top)``.
FOLLOW_TOP = f"""
function followTop(parent) {{
  const [host, page] = [parent.host ?? parent, document.querySelector('{MAIN}')];
  const measure = () => {{
    if (!host.isConnected) return parent.topWatch.disconnect();
    host.style.setProperty("--top", `${{host.getBoundingClientRect().top - page.getBoundingClientRect().top}}px`);
  }};
  (parent.topWatch ??= new ResizeObserver(() => requestAnimationFrame(measure))).observe(page.firstElementChild);
  measure();
}}
"""
