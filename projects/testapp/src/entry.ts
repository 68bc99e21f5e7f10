/** The address of main.ts as it was built, which only that file can know. */
export const entry = { url: '' };
