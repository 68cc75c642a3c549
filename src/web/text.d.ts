/** A file's text, which the build inlines. */
declare module "*?raw" {
  const text: string;
  export default text;
}
