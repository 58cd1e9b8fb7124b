// Before any file is in: new files, the example, or an earlier case.
"use strict";

async function addCase(id, name) {
  const answer = await ask("/cases", { name });
  if (answer.problems) return [(app.errors[id] = answer.problems), draw(), false].at(-1);
  await openCase(answer.name);
  return true;
}

async function openCase(name) {
  app.name = name;
  const state = await ask(caseAddress());
  if (state.problems) [app.name, app.errors.files] = [null, state.problems];
  history.replaceState(null, "", pageAddress(app.name) + location.hash);
  take(state);
}

function pageAddress(name, language = LANGUAGE.code) {
  return `/?${new URLSearchParams({ ...(name && { case: name }), language })}`;
}

async function openExample() {
  if (!app.name && !(await addCase("example", tr("Synthetic town")))) return;
  if (!(await change("example", "/example", () => ({}))).problems) location.hash = "plan";
}

function homeScreen() {
  const { names, path, is_fixed: isFixed } = app.shelf;
  const earlier = names.map((name) => h("li", {}, h("a", { href: pageAddress(name) }, name)));
  return h(
    "section",
    { id: "home" },
    h("h2", {}, tr("Which pipes to renew, in which year, for your budget")),
    h(
      "div.doors",
      {},
      h(
        "div",
        {},
        h("h3", {}, tr("Start from your files")),
        !app.name && textField({ ...scratch("new-case"), fallback: tr("My network") }, "text", tr("Name of the case")),
        dropZone(),
        h("p.hint", {}, tr("Your files stay on this computer, in {path}.", { path: app.case?.path ?? path })),
      ),
      h(
        "div",
        {},
        h("h3", {}, tr("Or try the example")),
        h("p", {}, tr("A synthetic town of 2,000 pipes, at assumed prices.")),
        action(tr("Open the example"), openExample, { id: "example" }),
        errorNote("example"),
        h("h3", {}, tr("Or open a case")),
        !isFixed && earlier.length > 0 && h("ul.notes", {}, earlier),
        h("p", {}, tr("For a case from elsewhere, drop its case.toml with its files.")),
      ),
    ),
  );
}
