// The script of report.html.

import type { Shown } from "../results/shown.ts";
import { Board } from "../views/board.ts";
import page from "../views/page.css?raw";
import { addStyles } from "../views/style.ts";
import style from "./report.css?raw";

addStyles(document, page, style);
const run: Shown = JSON.parse(document.getElementById("run")?.textContent ?? "");
const board = new Board();
document.getElementById("plots")?.replaceChildren(board.element);
board.movie.clock.play(false);
board.show([{ name: "", colour: 0, run }]);
