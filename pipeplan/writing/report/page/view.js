// The map's canvas. Moving it shifts a finished picture, which costs the same for any network;
// a sharp one is painted once it rests, a batch a frame. A camera is { scale, left, top }.

import { element } from "./basics.js";
import { LANGUAGE } from "./language.js";
import { Lines } from "./lines.js";

const LINES_A_FRAME = 20000;
const LINES_A_STROKE = 200;
const REST_MS = 90;
const REACH_PX = 8;
const MOST_SCALE = 4;

export class MapView {
  constructor(canvas, metres) {
    this.canvas = canvas;
    this.metres = metres;
    this.context = canvas.getContext("2d");
    this.marked = [];
    this.job = 0;
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  // `theme` colours the pipes of `outlines`, which may be null.
  show(outlines, theme) {
    if (!outlines || outlines.steps !== this.lines?.steps || outlines.pipe !== this.lines.pipe) {
      this.lines = new Lines(outlines ?? { pipe: [], points: [], steps: [] });
      this.box = outlines ? this.lines.extent(this.lines.pipe.keys()) : (this.box ?? [0, 0, 1, 1]);
    }
    this.theme = theme;
    if (this.camera) this.repaint();
    else this.resize();
  }

  resize() {
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (!width || (width === this.width && height === this.height) || matchMedia("print").matches)
      return;
    this.width = width;
    this.height = height;
    this.density = Math.max(devicePixelRatio, 1.5);
    Object.assign(this.canvas, { width: width * this.density, height: height * this.density });
    this.camera = this.framing(this.box);
    this.repaint();
  }

  /** @param {number[]} box */
  framing([left, top, right, bottom], most = MOST_SCALE) {
    const scale = Math.min(
      (0.92 * this.width) / (right - left),
      (0.92 * this.height) / (bottom - top),
      most,
    );
    return {
      scale,
      left: (left + right - this.width / scale) / 2,
      top: (top + bottom - this.height / scale) / 2,
    };
  }

  move(camera) {
    this.camera = camera;
    this.frame ||= requestAnimationFrame(() => this.compose());
    const job = this.begin();
    setTimeout(() => job === this.job && this.sharpen(job), REST_MS);
  }

  pan(dx, dy) {
    const { scale, left, top } = this.camera;
    this.move({ scale, left: left - dx / scale, top: top - dy / scale });
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const { scale: before, left, top } = this.camera;
    const scale = Math.min(Math.max(before * factor, this.framing(this.box).scale / 2), MOST_SCALE);
    this.move({ scale, left: left + x / before - x / scale, top: top + y / before - y / scale });
  }

  showWhole() {
    this.move(this.framing(this.box));
  }

  // Frames the pipes with their surroundings.
  goTo(pipes) {
    const lines = this.lines.ofPipes(pipes);
    const closest = Math.max(this.metres ? this.metres / 2 : 0, 3 * this.framing(this.box).scale);
    if (lines.length)
      this.move(this.framing(this.lines.extent(lines), Math.min(closest, MOST_SCALE)));
  }

  mark(pipes) {
    this.marked = this.lines.ofPipes(pipes);
    this.compose();
  }

  // The pipes on the line nearest to a point, those drawn on top first. A wide line attracts.
  pipesAt(px, py) {
    const { scale, left, top } = this.camera;
    const [x, y, reach] = [left + px / scale, top + py / scale, REACH_PX / scale];
    const near = this.lines
      .within([x - reach, y - reach, x + reach, y + reach])
      .map((line) => ({
        pipe: this.lines.pipe[line],
        away: this.lines.distance(line, x, y) * scale,
      }))
      .filter(({ away }) => away <= REACH_PX)
      .map((hit) => ({
        ...hit,
        rank: hit.away - this.theme.shades[this.theme.classes[hit.pipe]].weight,
      }))
      .sort((a, b) => a.rank - b.rank);
    return [
      ...new Set(
        near.filter(({ away }) => Math.abs(away - near[0].away) < 1e-6).map(({ pipe }) => pipe),
      ),
    ];
  }

  begin() {
    this.canvas.setAttribute("aria-busy", "true");
    return ++this.job;
  }

  repaint() {
    this.whole = null;
    this.sharpen(this.begin());
  }

  // The picture of the whole network fills the edges that a move uncovers.
  async sharpen(job) {
    const picture = await this.paint(this.camera, job);
    if (!picture) return;
    this.picture = picture;
    this.compose();
    const all = this.framing(this.box);
    const isAll = Object.keys(all).every((key) => all[key] === picture.camera[key]);
    this.whole ??= isAll ? picture : await this.paint(all, job);
    if (job === this.job) this.canvas.setAttribute("aria-busy", "false");
  }

  // Null if a later job has taken over.
  async paint(camera, job) {
    const { lines, theme, density } = this;
    const canvas = element("canvas", { width: this.canvas.width, height: this.canvas.height });
    const context = Object.assign(canvas.getContext("2d"), {
      lineCap: "round",
      lineJoin: "round",
      fillStyle: "#fff",
    });
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(density, density);
    const { scale, left, top } = camera;
    const seen = lines.within([left, top, left + this.width / scale, top + this.height / scale]);
    const groups = theme.shades.map((shade) => ({ ...shade, members: [] }));
    for (const line of seen) groups[theme.classes[lines.pipe[line]]].members.push(line);
    const boldness = Math.min(Math.max((4000 / seen.length) ** 0.2, 0.4), 1.8);
    let drawn = 0;
    for (const { colour, weight, members } of groups.sort((a, b) => a.weight - b.weight)) {
      Object.assign(context, { strokeStyle: colour, lineWidth: weight * boldness });
      for (let start = 0; start < members.length; start += LINES_A_STROKE) {
        context.beginPath();
        for (const line of members.slice(start, start + LINES_A_STROKE))
          lines.trace(context, line, camera);
        context.stroke();
        drawn += LINES_A_STROKE;
        if (drawn % LINES_A_FRAME === 0) await new Promise(requestAnimationFrame);
        if (job !== this.job) return null;
      }
    }
    return { canvas, camera };
  }

  compose() {
    this.frame = 0;
    if (!this.camera) return;
    const { context, camera, width, height } = this;
    context.setTransform(this.density, 0, 0, this.density, 0, 0);
    context.clearRect(0, 0, width, height);
    for (const picture of new Set([this.whole, this.picture])) {
      if (!picture) continue;
      const { scale, left, top } = picture.camera;
      const ratio = camera.scale / scale;
      context.drawImage(
        picture.canvas,
        (left - camera.left) * camera.scale,
        (top - camera.top) * camera.scale,
        width * ratio,
        height * ratio,
      );
    }
    this.drawMarks();
    if (this.metres) this.drawScale();
  }

  drawMarks() {
    const context = Object.assign(this.context, { lineCap: "round", lineJoin: "round" });
    for (const [outline, lineWidth] of [
      ["#1d2733", 12],
      ["#fff", 9],
      [null, 5],
    ]) {
      for (const line of this.marked) {
        const { colour } = this.theme.shades[this.theme.classes[this.lines.pipe[line]]];
        context.beginPath();
        this.lines.trace(context, line, this.camera);
        Object.assign(context, { strokeStyle: outline ?? colour, lineWidth }).stroke();
      }
    }
  }

  drawScale() {
    const most = (120 * this.metres) / this.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * [5, 2, 1].find((step) => step * power <= most);
    const [context, pixels] = [this.context, (120 * length) / most];
    Object.assign(context, { fillStyle: "#ffffffd0" }).fillRect(
      6,
      this.height - 34,
      pixels + 14,
      28,
    );
    Object.assign(context, { fillStyle: "#566373", font: "12px sans-serif" }).fillRect(
      12,
      this.height - 13,
      pixels,
      2,
    );
    context.fillText(
      length < 1000
        ? `${(+length.toPrecision(1)).toLocaleString(LANGUAGE.code)} m`
        : `${length / 1000} km`,
      12,
      this.height - 18,
    );
  }
}
