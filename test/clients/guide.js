import { readFileSync } from 'node:fs';

const BLOCKS = Array.from(
  readFileSync('docs/recipes.md', 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms),
  ([, language, text]) => ({ language, text }),
);

/** Returns the text of the code blocks in docs/recipes.md that are in this language. */
export const blocksIn = (language) => BLOCKS.filter((block) => block.language === language).map(({ text }) => text);

/** The guide's code, by the file name in each block's opening comment. Blocks of `text` are output, and are left out. */
export const GUIDE_FILES = Object.fromEntries(
  BLOCKS.filter(({ language }) => language !== 'text').map(({ text }) => {
    const [, name] = /^(?:\/\/|#|<!--) (\S+\.\w+)/.exec(text) ?? [];
    if (!name) throw new Error(`This block of docs/recipes.md must open with a comment that names its file:\n${text}`);
    return [name, text];
  }),
);
