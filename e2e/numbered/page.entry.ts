import '@angular/compiler';

// A static import would run the chunk that the app shares with the engine before the compiler.
await import('./app');
