// Opens EPUBs as Thorium Reader does, and prints for each a line of JSON with its contents, pages and clips.
// usage: node thorium-epub.js BOOK...
const lib = (name) => require(`r2-shared-js/dist/es8-es2017/src/${name}`);
lib("init-globals").initGlobalConverters_SHARED();
lib("init-globals").initGlobalConverters_GENERIC();

const labels = (links) => (links ?? []).flatMap((link) => [link.Title, ...labels(link.Children)]);
const clips = (nodes) =>
  (nodes ?? []).flatMap((node) => [
    ...(node.Audio ? [{ Text: node.Text, Audio: node.Audio.split("#")[0], Begin: node.AudioClipBegin, End: node.AudioClipEnd }] : []),
    ...clips(node.Children),
  ]);

async function main(books) {
  for (const book of books) {
    const publication = await lib("parser/epub").EpubParsePromise(book);
    const overlays = await lib("parser/epub").getAllMediaOverlays(publication);
    console.log(JSON.stringify({ Contents: labels(publication.TOC), Pages: labels(publication.PageList), Clips: clips(overlays) }));
    publication.freeDestroy();
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exit(1);
});
