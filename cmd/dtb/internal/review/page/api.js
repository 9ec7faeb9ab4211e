// Requests to the server. A failure is an Error whose message is fit to show.

export async function request(url, options) {
  let response;
  try {
    response = await fetch(url, options);
  } catch {
    throw new Error("dtb review does not answer; is it still running? Nothing can be played or saved until it does");
  }
  if (!response.ok) throw Object.assign(new Error((await response.text()).trim()), { status: response.status });
  return response;
}

export const fetchJSON = async (url, options) => (await request(url, options)).json();
