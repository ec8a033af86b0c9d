import 'reflect-metadata';

export const x509 = await import('@peculiar/x509');
