"use strict";
const find = (selector) => document.querySelector(selector);
const scene = JSON.parse(find("#scene").textContent);
const canvas = find("canvas");

// No call to draw takes much longer than this, so the page answers on any graphics, however slow.
const BUDGET_MS = 30;
// Once the view rests, up to this many passes are averaged, for as long as the next allows.
const MOST_PASSES = 12;
const REFINING_MS = 3000;
const FRAME_MS = 1000 / 24;
const DEGREES_PER_PIXEL = 0.35;
const WORDS_ACROSS = 2048;

const add = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const nextPaint = () => new Promise(requestAnimationFrame);

const view = {};
let changes = 0;
let wake = () => {};

function change(settings) {
  Object.assign(view, settings);
  changes += 1;
  canvas.ariaBusy = "true";
  wake();
}

function outward(azimuth, elevation) {
  const [around, above] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  const level = add(add([0, 0, 0], scene.front, Math.cos(around)), cross(scene.up, scene.front), Math.sin(around));
  return add(add([0, 0, 0], level, Math.cos(above)), scene.up, Math.sin(above));
}

// Undoes the packing of scene.cpp. `room` is how many items the result must have space for.
async function unpack(text, itemBytes, room) {
  const letters = atob(text);
  const stored = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; ++at) stored[at] = letters.charCodeAt(at);
  const stream = new Blob([stored]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / itemBytes;
  const items = new Uint8Array(itemBytes * room(count));
  for (let plane = 0, next = 0, value = 0; plane < itemBytes; ++plane) {
    for (let item = 0; item < count; ++item) items[item * itemBytes + plane] = value = (value + planes[next++]) & 255;
  }
  return items;
}

class Painter {
  constructor() {
    const gl = (this.gl = canvas.getContext("webgl2", { antialias: false, depth: false, preserveDrawingBuffer: true }));
    if (!gl) throw new Error("This page needs WebGL2, which this browser lacks or has turned off.");
    const defines = [`WORDS_ACROSS ${WORDS_ACROSS}`, scene.cells && "HAS_CELLS", scene.sort === "glow" && "GLOWS"];
    const corners = "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }";
    const fragment = defines.filter(Boolean).map((name) => `#define ${name}\n`).join("") + scene.code;
    this.program = gl.createProgram();
    let log = "";
    for (const [type, source] of [[gl.VERTEX_SHADER, corners], [gl.FRAGMENT_SHADER, fragment]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, "#version 300 es\n" + source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
      log += gl.getShaderInfoLog(shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS))
      throw new Error(`The graphics refused this page's shader: ${log}${gl.getProgramInfoLog(this.program)}`);
    gl.useProgram(this.program);
    gl.uniform1i(gl.getUniformLocation(this.program, "cells"), 1);
    gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
    this.draft = gl.createFramebuffer();
    this.draftPixels = gl.createRenderbuffer();
    this.pixelsPerMs = 300;
    const target = scene.cells ? gl.TEXTURE_3D : gl.TEXTURE_2D;
    gl.activeTexture(scene.cells ? gl.TEXTURE1 : gl.TEXTURE0);
    gl.bindTexture(target, gl.createTexture());
    for (const name of ["MIN", "MAG"]) gl.texParameteri(target, gl[`TEXTURE_${name}_FILTER`], scene.cells ? gl.LINEAR : gl.NEAREST);
    for (const name of "STR") gl.texParameteri(target, gl[`TEXTURE_WRAP_${name}`], gl.CLAMP_TO_EDGE);
  }

  async load(frame) {
    if (frame === this.frame) return;
    const { gl } = this;
    if (scene.cells) {
      const [inner, format, bytes] = { surface: [gl.R16F, gl.RED, 2], fog: [gl.RG8, gl.RG, 2], glow: [gl.RGBA8, gl.RGBA, 4] }[scene.sort];
      const items = await unpack(scene.data[frame], bytes, (count) => count);
      const [type, numbers] = scene.sort === "surface" ? [gl.HALF_FLOAT, new Uint16Array(items.buffer)] : [gl.UNSIGNED_BYTE, items];
      gl.texImage3D(gl.TEXTURE_3D, 0, inner, ...scene.cells, 0, format, type, numbers);
    } else {
      const words = new Uint32Array((await unpack(scene.data[0], 4, (count) => Math.ceil(count / WORDS_ACROSS) * WORDS_ACROSS)).buffer);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32UI, WORDS_ACROSS, words.length / WORDS_ACROSS, 0, gl.RED_INTEGER, gl.UNSIGNED_INT, words);
    }
    if (gl.getError()) throw new Error("The model is too large for this computer's graphics.");
    this.frame = frame;
  }

  set(uniforms) {
    for (const [name, value] of Object.entries(uniforms)) {
      const numbers = [value].flat().map(Number);
      this.gl[`uniform${numbers.length}fv`](this.gl.getUniformLocation(this.program, name), numbers);
    }
  }

  aim() {
    const back = outward(view.azimuth, view.elevation);
    const right = outward(view.azimuth + 90, 0);
    const [keptLow, keptHigh, cutNormal] = [[0, 0, 0], [...scene.box], [0, 0, 0]];
    (view.side > 0 ? keptHigh : keptLow)[view.axis] -= view.side * view.slice * scene.box[view.axis];
    cutNormal[view.axis] = view.slice > 0 ? view.side : 0;
    const { box, band, enclosed, fullCell } = scene;
    // With no smoke to thicken, the slider goes to the fire.
    const flame = scene.flame * 2 ** (scene.extinction > 0 ? 0 : view.density);
    this.set({ eye: add(scene.target, back, view.distance), forward: back.map((part) => -part), right, up: cross(back, right) });
    this.set({ box, band, enclosed, flame, fullCell, keptLow, keptHigh, cutNormal, extinction: scene.extinction * 2 ** view.density });
  }

  // Draws some rows of a picture, and learns from how long they took.
  draw(width, height, pass, firstRow, rows) {
    const { gl } = this;
    const start = performance.now();
    this.set({ pixels: [width, height], focal: Math.min(scene.focal[0] * width, scene.focal[1] * height), pass });
    gl.viewport(0, firstRow, width, rows);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.readPixels(0, firstRow, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    const rate = (width * rows) / Math.max(1, performance.now() - start);
    // Empty rows are far quicker than the model's, so the estimate rises only by steps.
    this.pixelsPerMs = clamp(rate, this.pixelsPerMs / 3, this.pixelsPerMs * 1.6);
  }

  // The whole view, in as many pixels as the budget allows.
  sketch() {
    const { gl } = this;
    const ratio = Math.min(devicePixelRatio, 2);
    const [wide, high] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * ratio)));
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    const scale = clamp(Math.sqrt((BUDGET_MS * this.pixelsPerMs) / (wide * high)), 0.06, 1);
    const [width, height] = [wide, high].map((side) => Math.ceil(side * scale));
    gl.bindRenderbuffer(gl.RENDERBUFFER, this.draftPixels);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA8, width, height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.draft);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, this.draftPixels);
    gl.disable(gl.BLEND);
    this.aim();
    this.draw(width, height, 0, 0, height);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, null);
    gl.blitFramebuffer(0, 0, width, height, 0, 0, wide, high, gl.COLOR_BUFFER_BIT, gl.LINEAR);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  }

  // Every pixel, a strip at a time, until `isStale` says that the view has changed.
  async refine(isStale) {
    const { gl } = this;
    const { width, height } = canvas;
    const start = performance.now();
    gl.enable(gl.BLEND);
    for (let pass = 0; pass < MOST_PASSES && (pass === 0 || performance.now() - start < REFINING_MS); ++pass) {
      gl.blendColor(0, 0, 0, 1 / (pass + 1));
      for (let top = height; top > 0; ) {
        await nextPaint();
        if (isStale()) return;
        const rows = clamp(Math.round((BUDGET_MS * this.pixelsPerMs) / width), Math.min(8, top), top);
        this.draw(width, height, pass, (top -= rows), rows);
      }
    }
  }
}

function describe() {
  find("h1").textContent = document.title = scene.name;
  find("#kind").textContent = scene.kind;
  find("#size").textContent = scene.size;
  find("#error").textContent = `Fitted with ${scene.error}`;
  find("#grids").textContent = scene.grids.length ? `Showing ${scene.grids.join(" and ")}` : "";
  find("#lowered").textContent = scene.lowered ? `At a lower resolution here: ${scene.cells.join(" × ")}` : "";
}

// The part that a slice takes away is the one that faces the camera.
function chooseAxis(axis) {
  document.querySelectorAll(".axis").forEach((button, index) => (button.ariaPressed = String(index === axis)));
  change({ axis, side: outward(view.azimuth, view.elevation)[axis] < 0 ? -1 : 1 });
}

function showFrame(frame) {
  find("#frame").value = frame;
  find("output").textContent = scene.frames[frame];
  change({ frame });
}

function play(playing) {
  Object.assign(find("#play"), { ariaPressed: String(playing), textContent: playing ? "Pause" : "Play" });
  change({ playing });
}

function reset() {
  find("#slice").value = find("#density").value = 0;
  change({ azimuth: scene.azimuth, elevation: scene.elevation, distance: scene.distance, slice: 0, density: 0 });
  const toward = outward(view.azimuth, view.elevation).map(Math.abs);
  chooseAxis(toward.indexOf(Math.max(...toward)));
}

function listen() {
  const zoom = (factor) => change({ distance: clamp(view.distance * factor, scene.distance / 50, scene.distance * 10) });
  const pointers = new Map();
  const spread = () => {
    const [one, other] = pointers.values();
    return Math.max(1, Math.hypot(one.x - other.x, one.y - other.y));
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const apart = pointers.size > 1 && spread();
    pointers.set(event.pointerId, event);
    if (apart) return zoom(apart / spread());
    change({
      azimuth: view.azimuth - DEGREES_PER_PIXEL * (event.x - before.x),
      elevation: clamp(view.elevation + DEGREES_PER_PIXEL * (event.y - before.y), -90, 90),
    });
  };
  const scroll = (event) => {
    event.preventDefault();
    zoom(2 ** (event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 600 : 18)));
  };
  canvas.addEventListener("wheel", scroll, { passive: false });
  for (const name of ["slice", "density"]) find(`#${name}`).oninput = (event) => change({ [name]: event.target.valueAsNumber });
  document.querySelectorAll(".axis").forEach((button, axis) => (button.onclick = () => chooseAxis(axis)));
  find("#frame").oninput = (event) => showFrame(event.target.valueAsNumber);
  find("#play").onclick = () => play(!view.playing);
  find("#reset").onclick = reset;
  onresize = () => change({});
  canvas.addEventListener("webglcontextlost", () => fail("The browser stopped its graphics. Load the page again."));
}

function fail(message) {
  Object.assign(find("#failure"), { textContent: message, hidden: false });
  canvas.ariaBusy = "false";
}

async function main() {
  describe();
  find("#thickness").hidden = scene.sort === "surface";
  find("#timeline").hidden = scene.frames.length < 2;
  find("#frame").max = scene.data.length - 1;
  showFrame(scene.data.length >> 1);
  reset();
  listen();
  const painter = new Painter();
  for (;;) {
    const [shown, start] = [changes, performance.now()];
    await painter.load(view.frame);
    await nextPaint();
    painter.sketch();
    if (view.playing) {
      await new Promise((resume) => setTimeout(resume, start + FRAME_MS - performance.now() - 8));
      if (view.playing) showFrame((view.frame + 1) % scene.data.length);
      continue;
    }
    await painter.refine(() => changes !== shown);
    if (changes !== shown) continue;
    canvas.ariaBusy = "false";
    await new Promise((resume) => (wake = resume));
  }
}

main().catch((error) => fail(error.message));
