/** For a URL's login. A placeholder that is still open must stay one, to be filled in later. */
export function encodeLoginPart(part: string): string {
  return /^\$\{.*\}$/.test(part) ? part : encodeURIComponent(part);
}
