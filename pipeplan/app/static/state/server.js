// Asking the server.

import { LANGUAGE, tr } from "../../../writing/report/page/language.js";
import { app, update } from "./store.js";

export function caseAddress(path = "", name = app.case.name) {
  return `/cases/${encodeURIComponent(name)}${path}`;
}

export function answerAddress(answer, file) {
  return caseAddress(`/answers/${answer}/${file}`);
}

// Never throws: a server that is gone is a problem like another.
export async function ask(address, body = undefined, method = body === undefined ? "GET" : "POST") {
  const headers = { "Accept-Language": LANGUAGE.code, "Content-Type": "application/json" };
  let status;
  try {
    const response = await fetch(address, {
      method,
      headers,
      body: body instanceof Blob ? body : JSON.stringify(body),
    });
    status = response.status;
    update({ isOffline: status === 403 });
    if (response.ok) return await response.json();
  } catch {
    update({ isOffline: true });
  }
  const lost = tr("Not saved: the app has stopped.");
  const refused = tr("The app could not do that (error {status}).", { status });
  return { problems: [app.isOffline ? lost : refused] };
}
