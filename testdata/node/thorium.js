// Converts a book with Thorium Reader's importer, and prints the path of the zip that it makes.
// usage: node thorium.js BOOK SCRATCH_FOLDER
const lib = (name) => require(`r2-shared-js/dist/es8-es2017/src/${name}`);
lib("init-globals").initGlobalConverters_SHARED();
lib("init-globals").initGlobalConverters_GENERIC();

async function main(book, scratch) {
  const publication = await lib("parser/daisy").DaisyParsePromise(book);
  console.log(await lib("parser/daisy-convert-to-epub").convertDaisyToReadiumWebPub(scratch, publication, undefined));
}

main(process.argv[2], process.argv[3]).catch((error) => {
  console.error(error);
  process.exit(1);
});
