localparam [49:0] W = {10'sd35, -10'sd120, 10'sd301, -10'sd512, 10'sd447};
