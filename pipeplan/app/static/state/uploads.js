// Copying files into the case.

import { tr } from "../../../writing/report/page/language.js";
import { change } from "./edits.js";
import { app, notify, setError, update } from "./store.js";

// Returns the names of those that arrived. A case file goes last, when the files it names are in.
export async function uploadFiles(id, files, gesture) {
  const [names, problems] = [[], []];
  const isCase = (file) => Number(file.name.endsWith(".toml"));
  for (const file of files.toSorted((a, b) => isCase(a) - isCase(b))) {
    update({ uploading: file.name });
    const answer = await uploadFile(id, file, gesture);
    if (answer.problems) problems.push(...answer.problems);
    else names.push(file.name);
    if (answer.earlier)
      notify(
        tr("{file} is replaced. The earlier one is kept as {path}.", {
          file: file.name,
          path: answer.earlier,
        }),
      );
  }
  update({ uploading: null });
  if (problems.length) setError(id, problems);
  return names;
}

async function uploadFile(id, file, gesture) {
  const limit = { file: file.name, megabytes: app.case.most_bytes / 1e6 };
  if (file.size > app.case.most_bytes) {
    return {
      problems: [
        tr(
          "{file} is past the app's limit of {megabytes:,.0f} MB. Export fewer columns, or copy it into the case folder yourself.",
          limit,
        ),
      ],
    };
  }
  return change(
    id,
    `/files/${encodeURIComponent(file.name)}?gesture=${gesture}`,
    () => file,
    "PUT",
  );
}
