// Requests to the server. A failure is an Error whose message is fit to show.

export async function request(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Error("dtb does not answer; is it still running? Your work is saved, but nothing more can be done until it is started again");
  }
  if (!response.ok) throw Object.assign(new Error((await response.text()).trim()), { status: response.status });
  return response;
}

export const fetchJSON = async (url, options) => (await request(url, options)).json();

export const sendJSON = (method, url, value) => fetchJSON(url, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(value) });
