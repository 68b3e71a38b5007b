// Moves and zooms the two panels of each map together. The page is complete without it.
for (const pair of document.querySelectorAll(".maps")) {
    const panels = [...pair.querySelectorAll("svg")];
    const whole = panels[0].getAttribute("viewBox").split(" ").map(Number);
    let view = whole;

    function show(next) {
        view = next;
        const fifth = view[2] / 5, decade = 10 ** Math.floor(Math.log10(fifth));
        const metres = decade * [5, 2, 1].find(step => step * decade <= fifth);
        for (const panel of panels) panel.setAttribute("viewBox", view.join(" "));
        for (const scale of pair.querySelectorAll(".scale")) {
            scale.style.width = `${100 * metres / view[2]}%`;
            scale.textContent = `${metres} m`;
        }
    }

    for (const panel of panels) {
        panel.addEventListener("dblclick", () => show(whole));
        panel.addEventListener("pointermove", event => {
            if (event.buttons !== 1) return;
            const metresPerPixel = view[2] / panel.clientWidth;
            show([view[0] - event.movementX * metresPerPixel, view[1] - event.movementY * metresPerPixel, view[2], view[3]]);
        });
        panel.addEventListener("wheel", event => {
            if (!event.ctrlKey) return;
            event.preventDefault();
            const box = panel.getBoundingClientRect();
            const width = Math.min(Math.max(view[2] * (event.deltaY < 0 ? 0.8 : 1.25), 10), 2 * whole[2]);
            const height = width * whole[3] / whole[2];
            show([
                view[0] + (view[2] - width) * (event.clientX - box.left) / box.width,
                view[1] + (view[3] - height) * (event.clientY - box.top) / box.height,
                width, height]);
        }, { passive: false });
    }
}
