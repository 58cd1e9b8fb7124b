// The pipes' lines, with y growing southwards as on a screen. A box is [left, top, right, bottom].

export class Lines {
  constructor({ pipe, points, steps }) {
    this.pipe = pipe;
    this.steps = steps;
    this.xy = new Float32Array(steps.length);
    this.starts = new Uint32Array(pipe.length + 1);
    this.boxes = new Float32Array(4 * pipe.length);
    let [x, y, at] = [0, 0, 0];
    points.forEach((count, line) => {
      let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
      for (const end = at + 2 * count; at < end; at += 2) {
        x += steps[at];
        y -= steps[at + 1];
        this.xy[at] = x;
        this.xy[at + 1] = y;
        left = Math.min(left, x);
        top = Math.min(top, y);
        right = Math.max(right, x);
        bottom = Math.max(bottom, y);
      }
      this.starts[line + 1] = at;
      this.boxes.set([left, top, right, bottom], 4 * line);
    });
  }

  where(test) {
    const lines = [];
    for (let line = 0; line < this.pipe.length; line++) if (test(line)) lines.push(line);
    return lines;
  }

  ofPipes(pipes) {
    const wanted = new Set(pipes);
    return wanted.size ? this.where((line) => wanted.has(this.pipe[line])) : [];
  }

  /** @param {number[]} box */
  within([left, top, right, bottom]) {
    const box = this.boxes;
    return this.where(
      (n) =>
        box[4 * n] <= right &&
        box[4 * n + 1] <= bottom &&
        box[4 * n + 2] >= left &&
        box[4 * n + 3] >= top,
    );
  }

  extent(lines) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const line of lines) {
      for (let side = 0; side < 4; side++)
        box[side] = (side < 2 ? Math.min : Math.max)(box[side], this.boxes[4 * line + side]);
    }
    return box;
  }

  distance(line, x, y) {
    const [xy, first] = [this.xy, this.starts[line]];
    let least = Math.hypot(xy[first] - x, xy[first + 1] - y);
    for (let at = first + 2; at < this.starts[line + 1]; at += 2) {
      const [dx, dy, px, py] = [
        xy[at] - xy[at - 2],
        xy[at + 1] - xy[at - 1],
        x - xy[at - 2],
        y - xy[at - 1],
      ];
      const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy) || 0, 0), 1);
      least = Math.min(least, Math.hypot(px - along * dx, py - along * dy));
    }
    return least;
  }

  // Adds a line to the path. The nudge makes a dot of one that has no length.
  trace(context, line, { scale, left, top }) {
    const [xy, first] = [this.xy, this.starts[line]];
    const start = this.starts[line + 1] - first > 2 ? first + 2 : first;
    context.moveTo((xy[first] - left) * scale - 0.05, (xy[first + 1] - top) * scale);
    for (let at = start; at < this.starts[line + 1]; at += 2)
      context.lineTo((xy[at] - left) * scale, (xy[at + 1] - top) * scale);
  }
}
